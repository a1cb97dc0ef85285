import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineSchema, entity, field, manyToMany, type Store } from '@keelson/store';

const onDelete = 'cascade';

export const schema = defineSchema({
  version: 1,
  entities: {
    genre: entity({ name: field.text() }),
    medium: entity({ name: field.text() }),
    artist: entity({ name: field.text() }),
    album: entity({
      title: field.text(),
      artist: field.ref('artist', { inverse: 'albums', onDelete }),
    }),
    track: entity(
      {
        name: field.text(),
        album: field.ref('album', { inverse: 'tracks', onDelete }).optional(),
        medium: field.ref('medium'),
        genre: field.ref('genre', { inverse: 'tracks' }).optional(),
        composer: field.text().optional(),
        milliseconds: field.number(),
      },
      { search: ['name', 'album.title'] },
    ),
    employee: entity({
      title: field.text(),
      boss: field.ref('employee', { inverse: 'reports' }).optional(),
      city: field.text(),
    }),
    customer: entity({
      country: field.text(),
      company: field.text().optional(),
      rep: field.ref('employee', { inverse: 'customers' }).optional(),
    }),
    invoice: entity({
      customer: field.ref('customer', { inverse: 'invoices', onDelete }),
      issued: field.date(),
      total: field.number(),
    }),
    line: entity({
      invoice: field.ref('invoice', { inverse: 'lines', onDelete }),
      track: field.ref('track', { inverse: 'sales' }),
      cents: field.number(),
    }),
    playlist: entity({ name: field.text() }),
  },
  relations: { listing: manyToMany(['playlist', 'tracks'], ['track', 'playlists']) },
});

export type Shop = Store<typeof schema>;
export type Table = keyof Shop['entities'];
export type Values = Record<string, string | number | Date | undefined>;

export interface Data {
  /** Each table comes after those that it refers to. */
  readonly records: Record<Table, Values[]>;
  readonly listing: [playlist: string, track: string][];
}

/** Reads `chinook.json`, under the names of the schema. An empty text is a missing value. */
export function readData(folder: string): Data {
  type Source = Record<string, string | number | null>;
  const tables = JSON.parse(readFileSync(join(folder, 'chinook.json'), 'utf8')) as Record<
    string,
    Source[]
  >;
  function convert(column: string, value: Source[string] | undefined): Values[string] {
    if (value === undefined) throw new Error(`The data has no column ${column}.`);
    if (value === null || value === '') return undefined;
    if (/Id$|^ReportsTo$/.test(column)) return String(value);
    if (column === 'UnitPrice') return Math.round(Number(value) * 100);
    return column === 'InvoiceDate' ? new Date(`${value}Z`) : value;
  }
  const read = (table: string, columns: Record<string, string>): Values[] =>
    (tables[table] ?? []).map((row) =>
      Object.fromEntries(
        Object.entries({ id: `${table}Id`, ...columns }).map(([name, column]) => [
          name,
          convert(column, row[column]),
        ]),
      ),
    );
  const name = 'Name';
  return {
    records: {
      genre: read('Genre', { name }),
      medium: read('MediaType', { name }),
      artist: read('Artist', { name }),
      album: read('Album', { title: 'Title', artist: 'ArtistId' }),
      track: read('Track', {
        ...{ name, album: 'AlbumId', medium: 'MediaTypeId', genre: 'GenreId' },
        ...{ composer: 'Composer', milliseconds: 'Milliseconds' },
      }),
      employee: read('Employee', { title: 'Title', boss: 'ReportsTo', city: 'City' }),
      customer: read('Customer', { country: 'Country', company: 'Company', rep: 'SupportRepId' }),
      invoice: read('Invoice', { customer: 'CustomerId', issued: 'InvoiceDate', total: 'Total' }),
      line: read('InvoiceLine', { invoice: 'InvoiceId', track: 'TrackId', cents: 'UnitPrice' }),
      playlist: read('Playlist', { name }),
    },
    listing: (tables.PlaylistTrack ?? []).map((row) => [`${row.PlaylistId}`, `${row.TrackId}`]),
  };
}
