import type { Layout } from '../controller.ts';
import { decode, encode } from './cesu.ts';
import { check, join, split } from './image.ts';
import { packLinks } from './link-columns.ts';
import { packTable, type PackedTable } from './pack-table.ts';
import { Relation } from './relation.ts';
import { range } from './sort.ts';
import { Table } from './table.ts';
import type { Work } from './work.ts';

/** All that a database holds. */
export interface Contents {
  readonly tables: readonly Table[];
  readonly relations: readonly Relation[];
}

/** Opens each table and then each relation, from its bytes or else empty. */
export function openContents(layout: Layout, read: () => Uint8Array | undefined): Contents {
  const tables = layout.tables.map((table) => new Table(table, read()));
  const relations = layout.relations.map(
    ({ from, to }) =>
      new Relation({ from: tables[from] as Table, to: tables[to] as Table }, read()),
  );
  return { tables, relations };
}

/** An image starts with this, so that it is never read under another layout. */
function describe({ tables, relations }: Layout): string {
  return JSON.stringify([
    tables.map(({ columns, search, indexes }) => [columns.map((it) => it.kind), search, indexes]),
    relations.map(({ from, to }) => [from, to]),
  ]);
}

/** Stands on an image: nothing is parsed or copied. Throws `image-invalid`. */
export function openImage(layout: Layout, image: Uint8Array): Contents {
  return split(image, (read) => {
    const description = read();
    check(decode(description, 0, description.length) === describe(layout));
    return openContents(layout, read);
  });
}

/** The image of what `pack` gave. */
export function imageOf(layout: Layout, packed: readonly Uint8Array[]): Work<Uint8Array> {
  return join([encode(describe(layout)), ...packed]);
}

/** Packs the contents as they are at the call, into the bytes of each table and relation. */
export function pack(layout: Layout, contents: Contents): Work<Uint8Array[]> {
  const tables = contents.tables.map((table) => table.snapshot());
  const relations = contents.relations.map((relation) => relation.snapshot());

  function* work(): Work<Uint8Array[]> {
    const packed: PackedTable[] = [];
    for (const table of tables) packed.push(yield* packTable(table));
    const all = packed.map(({ bytes }) => bytes);
    const moved = (table: number): Int32Array =>
      packed[table]?.moved ?? range(0, (tables[table] as Table).length);
    for (const [at, changes] of relations.entries()) {
      const { from, to } = layout.relations[at] as Layout['relations'][number];
      const { bytes, columns } = contents.relations[at] as Relation;
      const isSame =
        !changes.replaced &&
        changes.states.length === 0 &&
        !packed[from]?.moved &&
        !packed[to]?.moved;
      if (bytes && isSame) all.push(bytes);
      else all.push(yield* packLinks(columns, changes, { from: moved(from), to: moved(to) }));
    }
    for (const [at, bytes] of all.entries()) {
      // A view would keep the whole of the image that it was opened from in memory.
      if (bytes.length === bytes.buffer.byteLength) continue;
      all[at] = bytes.slice();
      yield bytes.length / 8;
    }
    return all;
  }
  return work();
}
