import type { Live } from '@keelson/live';
import type { Shop } from './data.ts';

/** One question, put to the store and to SQLite. The members of a row are in the order of the SQL. */
export type Question = [name: string, ask: (shop: Shop['entities']) => Live<unknown>, sql: string];

const byId = { id: 'asc' } as const;
const count = { count: true } as const;
const cents = { sum: 'cents' } as const;

const SOLD = `line LEFT JOIN track ON track.id = line.track`;
const TITLED = `track LEFT JOIN album ON album.id = track.album`;
const BILLED = `invoice JOIN customer ON customer.id = invoice.customer`;
/** 0 for a whole word, 1 for a prefix, 2 for a part and 3 for no match. */
const fit = (column: string): string => `CASE
  WHEN ' ' || fold(${column}) || ' ' GLOB '*[^a-z0-9]love[^a-z0-9]*' THEN 0
  WHEN ' ' || fold(${column}) GLOB '*[^a-z0-9]love*' THEN 1
  WHEN instr(fold(${column}), 'love') THEN 2 ELSE 3 END`;

export const QUESTIONS: Question[] = [
  [
    "Queen's tracks",
    ({ track }) =>
      track.ids({ where: { album: { is: { artist: { is: { name: 'Queen' } } } } }, orderBy: byId }),
    `SELECT track.id FROM ${TITLED} JOIN artist ON artist.id = album.artist
     WHERE artist.name = 'Queen' ORDER BY 1`,
  ],
  [
    'artists with no album',
    ({ artist }) => artist.ids({ where: { albums: { present: false } }, orderBy: byId }),
    `SELECT id FROM artist WHERE id NOT IN (SELECT artist FROM album) ORDER BY 1`,
  ],
  [
    'artists with a jazz track',
    ({ artist }) =>
      artist.ids({
        where: { albums: { some: { tracks: { some: { genre: { is: { name: 'Jazz' } } } } } } },
        orderBy: byId,
      }),
    `SELECT DISTINCT album.artist FROM track JOIN album ON album.id = track.album
     JOIN genre ON genre.id = track.genre WHERE genre.name = 'Jazz' ORDER BY 1`,
  ],
  [
    'albums on which every track is over five minutes',
    ({ album }) =>
      album.ids({ where: { tracks: { every: { milliseconds: { gt: 300_000 } } } }, orderBy: byId }),
    `SELECT id FROM album WHERE NOT EXISTS
     (SELECT 1 FROM track WHERE album = album.id AND milliseconds <= 300000) ORDER BY 1`,
  ],
  [
    'how many tracks never sold',
    ({ track }) => track.count({ where: { sales: { present: false } } }),
    `SELECT count(*) FROM track WHERE NOT EXISTS (SELECT 1 FROM line WHERE track = track.id)`,
  ],
  [
    'tracks that are not known to be rock, of over ten minutes',
    ({ track }) =>
      track.ids({
        where: { not: { genre: { is: { name: 'Rock' } } }, milliseconds: { gt: 600_000 } },
        orderBy: { milliseconds: 'desc' },
      }),
    `SELECT track.id FROM track LEFT JOIN genre ON genre.id = track.genre
     WHERE genre.name IS NOT 'Rock' AND milliseconds > 600000 ORDER BY milliseconds DESC, 1`,
  ],
  [
    'the second page of tracks, by album and name',
    ({ track }) =>
      track.ids({ orderBy: [{ album: { title: 'asc' } }, { name: 'asc' }], offset: 25, limit: 25 }),
    `SELECT track.id FROM ${TITLED}
     ORDER BY sort_key(title) NULLS LAST, sort_key(name), 1 LIMIT 25 OFFSET 25`,
  ],
  [
    'the artists with the most albums',
    ({ artist }) => artist.ids({ orderBy: { albums: { count: 'desc' } }, limit: 10 }),
    `SELECT id FROM artist
     ORDER BY (SELECT count(*) FROM album WHERE artist = artist.id) DESC, 1 LIMIT 10`,
  ],
  [
    'playlists by their length',
    ({ playlist }) => playlist.ids({ orderBy: { tracks: { count: 'desc' } } }),
    `SELECT id FROM playlist LEFT JOIN (SELECT playlist, count(*) AS n FROM listing GROUP BY 1)
     ON playlist = id ORDER BY coalesce(n, 0) DESC, 1`,
  ],
  [
    'playlists with something by Queen',
    ({ playlist }) =>
      playlist.ids({
        where: { tracks: { some: { album: { is: { artist: { is: { name: 'Queen' } } } } } } },
        orderBy: byId,
      }),
    `SELECT DISTINCT playlist FROM listing JOIN track ON track.id = listing.track
     JOIN album ON album.id = track.album JOIN artist ON artist.id = album.artist
     WHERE artist.name = 'Queen' ORDER BY 1`,
  ],
  [
    'the Grunge playlist',
    ({ track }) => track.ids({ where: { playlists: { some: { name: 'Grunge' } } }, orderBy: byId }),
    `SELECT DISTINCT track FROM listing JOIN playlist ON playlist.id = listing.playlist
     WHERE name = 'Grunge' ORDER BY 1`,
  ],
  [
    'staff two levels below the general manager',
    ({ employee }) =>
      employee.ids({
        where: { boss: { is: { boss: { is: { title: 'General Manager' } } } } },
        orderBy: byId,
      }),
    `SELECT a.id FROM employee a JOIN employee b ON b.id = a.boss JOIN employee c ON c.id = b.boss
     WHERE c.title = 'General Manager' ORDER BY 1`,
  ],
  [
    'managers whose staff serve Brazil',
    ({ employee }) =>
      employee.ids({
        where: { reports: { some: { customers: { some: { country: 'Brazil' } } } } },
        orderBy: byId,
      }),
    `SELECT DISTINCT boss FROM employee JOIN customer ON rep = employee.id
     WHERE country = 'Brazil' AND boss NOT NULL ORDER BY 1`,
  ],
  [
    'companies, and customers who bought metal in 2025',
    ({ customer }) => {
      const lines = { some: { track: { is: { genre: { is: { name: 'Metal' } } } } } };
      const invoices = { some: { issued: { gte: new Date('2025-01-01Z') }, lines } };
      return customer.ids({
        where: { or: [{ company: { present: true } }, { invoices }] },
        orderBy: byId,
      });
    },
    `SELECT id FROM customer WHERE company NOT NULL OR id IN (
       SELECT customer FROM ${SOLD} JOIN invoice ON invoice.id = line.invoice
       JOIN genre ON genre.id = track.genre WHERE genre.name = 'Metal' AND issued >= '2025')
     ORDER BY 1`,
  ],
  [
    'a search of names and album titles',
    ({ track }) => track.ids({ search: 'NIGHT love', orderBy: byId }),
    `SELECT id FROM (SELECT track.id, fold(name) || ' ' || coalesce(fold(title), '') AS text
       FROM ${TITLED}) WHERE instr(text, 'night') AND instr(text, 'love') ORDER BY 1`,
  ],
  [
    'a ranked search',
    ({ track }) => track.ids({ search: 'love', orderBy: 'relevance' }),
    `SELECT id FROM (SELECT track.id, min(2 * ${fit('name')}, 2 * ${fit('title')} + 1) AS rank
       FROM ${TITLED}) WHERE rank < 6 ORDER BY rank, 1`,
  ],
  [
    'all invoices, in figures',
    ({ invoice }) =>
      invoice.aggregate({
        select: {
          invoices: count,
          revenue: { sum: 'total' },
          mean: { avg: 'total' },
          first: { min: 'issued' },
          largest: { max: 'total' },
          countries: { countDistinct: 'customer.country' },
        },
      }),
    `SELECT count(*), sum(total), avg(total), min(issued), max(total), count(DISTINCT country)
     FROM ${BILLED}`,
  ],
  [
    'revenue by country and year',
    ({ invoice }) =>
      invoice.aggregate({
        groupBy: {
          country: 'customer.country',
          year: { date: 'issued', by: 'year', timeZone: 'UTC' },
        },
        select: { revenue: { sum: 'total' }, invoices: count },
        orderBy: [{ country: 'asc' }, { year: 'desc' }],
      }),
    `SELECT country, strftime('%Y-01-01T00:00:00.000Z', issued), sum(total), count(*)
     FROM ${BILLED} GROUP BY 1, 2 ORDER BY sort_key(country), 2 DESC`,
  ],
  [
    'revenue by month in Bogotá',
    ({ invoice }) =>
      invoice.aggregate({
        groupBy: { month: { date: 'issued', by: 'month', timeZone: 'America/Bogota' } },
        select: { revenue: { sum: 'total' } },
        orderBy: { month: 'asc' },
      }),
    `SELECT strftime('%Y-%m-01T05:00:00.000Z', issued, '-5 hours'), sum(total)
     FROM invoice GROUP BY 1 ORDER BY 1`,
  ],
  [
    'the best weeks',
    ({ line }) =>
      line.aggregate({
        groupBy: { week: { date: 'invoice.issued', by: 'week', timeZone: 'UTC' } },
        select: { cents },
        orderBy: { cents: 'desc' },
        limit: 5,
      }),
    `SELECT date(issued, '-6 days', 'weekday 1') || 'T00:00:00.000Z', sum(cents)
     FROM line JOIN invoice ON invoice.id = line.invoice GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 5`,
  ],
  [
    'the ten best customers',
    ({ line }) =>
      line.aggregate({
        groupBy: { customer: 'invoice.customer' },
        select: { cents },
        orderBy: { cents: 'desc' },
        limit: 10,
      }),
    `SELECT customer, sum(cents) FROM line JOIN invoice ON invoice.id = line.invoice
     GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`,
  ],
  [
    'the best-selling artists',
    ({ line }) =>
      line.aggregate({
        groupBy: { artist: 'track.album.artist.name' },
        select: { cents, buyers: { countDistinct: 'invoice.customer' } },
        orderBy: { cents: 'desc' },
        limit: 10,
      }),
    `SELECT artist.name, sum(cents), count(DISTINCT customer) FROM ${SOLD}
     LEFT JOIN album ON album.id = track.album LEFT JOIN artist ON artist.id = album.artist
     JOIN invoice ON invoice.id = line.invoice
     GROUP BY 1 ORDER BY 2 DESC, sort_key(artist.name) NULLS LAST LIMIT 10`,
  ],
  [
    'what Brazil buys, by genre',
    ({ line }) =>
      line.aggregate({
        where: { invoice: { is: { customer: { is: { country: 'Brazil' } } } } },
        groupBy: { genre: 'track.genre.name' },
        select: { lines: count },
        orderBy: { lines: 'desc' },
      }),
    `SELECT genre.name, count(*) FROM ${SOLD} LEFT JOIN genre ON genre.id = track.genre
     JOIN invoice ON invoice.id = line.invoice JOIN customer ON customer.id = invoice.customer
     WHERE country = 'Brazil' GROUP BY 1 ORDER BY 2 DESC, sort_key(genre.name) NULLS LAST`,
  ],
  [
    "sales by the manager of the customer's contact",
    ({ invoice }) =>
      invoice.aggregate({
        groupBy: { manager: 'customer.rep.boss' },
        select: { revenue: { sum: 'total' }, last: { max: 'issued' } },
        orderBy: { manager: 'asc' },
      }),
    `SELECT boss, sum(total), max(issued) FROM ${BILLED} LEFT JOIN employee ON employee.id = rep
     GROUP BY 1 ORDER BY 1 NULLS LAST`,
  ],
  [
    'the lengths of tracks, by medium',
    ({ track }) =>
      track.aggregate({
        groupBy: { medium: 'medium' },
        select: {
          shortest: { min: 'milliseconds' },
          mean: { avg: 'milliseconds' },
          longest: { max: 'milliseconds' },
          composers: { countDistinct: 'composer' },
        },
        orderBy: { medium: 'asc' },
      }),
    `SELECT medium, min(milliseconds), avg(milliseconds), max(milliseconds), count(DISTINCT composer)
     FROM track GROUP BY 1 ORDER BY 1`,
  ],
  [
    'the playing time of each playlist',
    ({ track }) =>
      track.aggregate({
        groupBy: { playlist: 'playlists' },
        select: { tracks: count, time: { sum: 'milliseconds' } },
        orderBy: { playlist: 'asc' },
      }),
    `SELECT playlist, count(*), sum(milliseconds) FROM track LEFT JOIN listing ON track = track.id
     GROUP BY 1 ORDER BY 1 NULLS LAST`,
  ],
];
