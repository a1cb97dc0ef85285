import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';
import { defineSchema, entity, field, manyToMany, openStore } from '../index.ts';
import type { Entity, EntityHandle, Id, Schema, Store } from '../index.ts';

const schema = defineSchema({
  version: 1,
  entities: {
    artist: entity({
      name: field.text(),
      mentor: field.ref('artist', { inverse: 'pupils' }).optional(),
    }),
    album: entity({
      title: field.text(),
      artist: field.ref('artist', { inverse: 'albums', onDelete: 'cascade' }),
      'odd.name': field.number(),
    }),
    track: entity(
      {
        name: field.text(),
        seconds: field.number(),
        added: field.date(),
        level: field.enum(['low', 'high'], { ordered: true }),
        meta: field.json(z.object({})).optional(),
        album: field.ref('album', { inverse: 'tracks' }).optional(),
      },
      { search: ['name', 'album.title', 'album.artist.name'] },
    ),
    list: entity({ name: field.text() }),
  },
  relations: { listing: manyToMany(['track', 'lists'], ['list', 'tracks']) },
});
const store = await openStore({ schema });
const { artist, album, track, list } = store.entities;

test('conditions and orders follow refs, inverses and relations', () => {
  track.ids({
    where: { album: { is: { artist: { is: { name: 'Queen' } } } }, name: { eq: undefined } },
  });
  artist.ids({ where: { albums: { some: { title: { gte: 'M' } } }, pupils: { present: false } } });
  list.count({ where: { tracks: { every: { level: { gt: 'low' } } } } });
  track.ids({
    orderBy: [{ album: { artist: { name: 'asc' } } }, { name: 'asc' }, { album: 'desc' }],
  });
  artist.ids({ orderBy: { albums: { count: 'desc' } }, limit: 10 });
  track.ids({ search: 'love', orderBy: 'relevance' });
  // @ts-expect-error no such field behind the ref
  track.ids({ where: { album: { is: { name: 'x' } } } });
  // @ts-expect-error only a ref takes `is`
  track.ids({ where: { name: { is: {} } } });
  // @ts-expect-error the wrong type behind an inverse
  artist.ids({ where: { albums: { some: { title: 1 } } } });
  // @ts-expect-error the inverse of another entity
  album.ids({ where: { albums: { present: true } } });
  // @ts-expect-error no such field behind the ref
  track.ids({ orderBy: { album: { name: 'asc' } } });
  // @ts-expect-error many records have no one title
  artist.ids({ orderBy: { albums: { title: 'asc' } } });
  // @ts-expect-error an inverse cannot be linked
  artist.link([], 'albums', []);
});

test('an aggregate has the types of its groups and figures', () => {
  const rows = track.aggregate({
    where: { seconds: { gt: 0 } },
    groupBy: {
      level: 'level',
      by: 'album.artist.mentor.mentor.mentor.name',
      list: 'lists',
      month: { date: 'added', by: 'month', timeZone: 'UTC' },
    },
    select: {
      n: { count: true },
      total: { sum: 'album.odd.name' },
      mean: { avg: 'seconds' },
      last: { max: 'added' },
      albums: { countDistinct: 'album' },
    },
    orderBy: [{ total: 'desc' }, { month: 'asc' }],
    limit: 5,
  });
  expectTypeOf(rows.value).toEqualTypeOf<
    readonly {
      readonly level: 'low' | 'high';
      readonly by: string | undefined;
      readonly list: Id<'list'> | undefined;
      readonly month: Date;
      readonly n: number;
      readonly total: number;
      readonly mean: number | undefined;
      readonly last: Date | undefined;
      readonly albums: number;
    }[]
  >();
  expectTypeOf(track.aggregate({ select: { n: { count: true } } }).value).toEqualTypeOf<
    readonly { readonly n: number }[]
  >();
  expectTypeOf(track.aggregate({ groupBy: { album: 'album' } }).value).toEqualTypeOf<
    readonly { readonly album: Id<'album'> | undefined }[]
  >();
});

test('a wrong aggregate does not compile', () => {
  // @ts-expect-error a wrong path
  track.aggregate({ groupBy: { a: 'album.titel' } });
  // @ts-expect-error a path does not go through a relation
  track.aggregate({ groupBy: { a: 'lists.name' } });
  // @ts-expect-error JSON has no groups
  track.aggregate({ groupBy: { a: 'meta' } });
  // @ts-expect-error not a date
  track.aggregate({ groupBy: { a: { date: 'seconds', by: 'day' } } });
  // @ts-expect-error a sum over text
  track.aggregate({ select: { a: { sum: 'album.title' } } });
  // @ts-expect-error two figures in one
  track.aggregate({ select: { a: { sum: 'seconds', count: true } } });
  // @ts-expect-error no such figure
  track.aggregate({ select: { a: { count: true } }, orderBy: { b: 'asc' } });
  // @ts-expect-error no such field
  track.aggregate({ select: { a: { count: true } }, where: { name: '', nmae: '' } });
});

test('a wrong search path does not compile', () => {
  const fields = { n: field.number(), s: field.text(), next: field.ref('a') };
  // @ts-expect-error not a ref
  entity(fields, { search: ['s.s'] });
  // @ts-expect-error not text
  defineSchema({ version: 1, entities: { a: entity(fields, { search: ['s', 'next.next.n'] }) } });
});

test('code that knows no schema takes any', () => {
  const handle = {} as EntityHandle;
  expectTypeOf(handle.aggregate({ select: { a: { sum: 'any.path' } } }).value).toEqualTypeOf<
    readonly { readonly a: number }[]
  >();
  const make = <E extends Record<string, Entity>>(entities: E) =>
    defineSchema({ version: 1, entities });
  expectTypeOf(make({ a: entity({}) })).toExtend<Schema>();
  (store as unknown as Store).entities.any?.ids({ orderBy: { createdAt: 'asc' } });
});
