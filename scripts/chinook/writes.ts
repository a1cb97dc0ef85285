import type { EntityHandle, EntityTypes } from '@keelson/store';
import type { Data, Shop, Table, Values } from './data.ts';

/** A write that both the store and the oracle can make. */
export type Write =
  | { create: Table; values: Values }
  | { update: Table; id: string; values: Values }
  | { delete: Table; id: string }
  | { link: [playlist: string, track: string] }
  | { unlink: [playlist: string, track: string] };

export function writeTo(store: Shop, writes: readonly Write[]): void {
  type Loose = EntityHandle<Omit<EntityTypes, 'relations'> & { relations: { tracks: string } }>;
  const handles = store.entities as unknown as Record<Table, Loose>;
  store.transaction(() => {
    for (const write of writes) {
      if ('create' in write) handles[write.create].create(write.values);
      else if ('update' in write) handles[write.update].update(write.id, write.values);
      else if ('delete' in write) handles[write.delete].delete(write.id);
      else if ('link' in write) handles.playlist.link(write.link[0], 'tracks', write.link[1]);
      else handles.playlist.unlink(write.unlink[0], 'tracks', write.unlink[1]);
    }
  });
}

export function importOf({ records, listing }: Data): Write[] {
  const creates = Object.entries(records).flatMap(([table, all]) =>
    all.map((values) => ({ create: table as Table, values })),
  );
  return [...creates, ...listing.map((link) => ({ link }))];
}

const track = (id: string, album: string, name: string): Write => ({
  create: 'track',
  values: { id, album, name, medium: '1', genre: '2', milliseconds: 700_000 },
});

/** A day in the shop. Each step is one transaction, and changes some answer. */
export const STEPS: Record<string, Write[]> = {
  'a sale': [
    {
      create: 'invoice',
      values: { id: 'new', customer: '1', issued: new Date('2025-03-01T02:30Z'), total: 120.1 },
    },
    ...['1', '63', '2254'].map((id): Write => {
      return {
        create: 'line',
        values: { id: `new ${id}`, invoice: 'new', track: id, cents: 4003 },
      };
    }),
  ],
  'an album is renamed': [{ update: 'album', id: '36', values: { title: '1 Lovely Night' } }],
  'an artist is renamed': [{ update: 'artist', id: '1', values: { name: 'Queen' } }],
  'a first album': [
    { create: 'album', values: { id: 'new', title: 'Zeal', artist: '25' } },
    track('new', 'new', 'Glove'),
    { link: ['16', 'new'] },
  ],
  'a customer emigrates': [
    { update: 'customer', id: '6', values: { country: 'Brazil', rep: '3' } },
  ],
  'tracks change their album and genre': [
    { update: 'track', id: '1', values: { album: '185', genre: undefined } },
    { update: 'track', id: '2820', values: { album: undefined, milliseconds: 1 } },
  ],
  'playlists change': [{ unlink: ['18', '597'] }, { link: ['2', '2254'] }, { link: ['16', '63'] }],
  'an invoice is dated back': [
    { update: 'invoice', id: '400', values: { issued: new Date('2021-12-31T23:59:59.999Z') } },
  ],
  'a new boss': [{ update: 'employee', id: '3', values: { boss: '6' } }],
  'an artist goes, with 21 albums': [{ delete: 'artist', id: '90' }],
  'a customer goes, with invoices and lines': [{ delete: 'customer', id: '26' }],
  'a genre, a manager and a playlist go': [
    { delete: 'genre', id: '3' },
    { delete: 'employee', id: '2' },
    { delete: 'playlist', id: '17' },
  ],
};

/** One device deletes an artist, while an offline one adds to that artist and moves an album away. */
export const APART: Record<'offline' | 'deleting', Write[]> = {
  offline: [
    { create: 'album', values: { id: 'late', title: 'Love, Late', artist: '22' } },
    track('late', 'late', 'Too Late'),
    track('later', '30', 'Love Later'),
    { link: ['16', 'late'] },
    { update: 'album', id: '127', values: { artist: '51' } },
  ],
  deleting: [{ delete: 'artist', id: '22' }],
};
