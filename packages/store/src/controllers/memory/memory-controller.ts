import type { Controller, Database, Filter, Layout } from '../controller.ts';
import { withColumns } from '../evaluate.ts';
import { imageOf, openContents, openImage, pack, type Contents } from './contents.ts';
import { readEach } from './image.ts';
import { queryCount, queryIds } from './query.ts';
import { readColumns } from './read-columns.ts';
import type { Relation } from './relation.ts';
import { Scan } from './scan.ts';
import type { Table } from './table.ts';
import { advance, inBatches, type Work } from './work.ts';

/** Idle time packs the edits in once there are this many, and one for every 64 rows. */
const MANY_EDITS = 1000;
/** Packing in idle time is given up when it has fallen this many writes behind. */
const FAR_BEHIND = 100_000;

type Write = (contents: Contents) => void;

const tableOf = ({ tables }: Contents, table: number): Table => tables[table] as Table;
const linksIn = ({ relations }: Contents, at: number): Relation => relations[at] as Relation;

function openMemory(layout: Layout, opened: Contents): Database {
  let contents = opened;
  /** For each packing that is under way, the writes since it began. */
  const missed = new Set<Write[]>();
  let idle: Work<unknown> | undefined;
  let edits = 0;

  function write(apply: Write): void {
    apply(contents);
    edits++;
    if (missed.size === 0) return;
    for (const writes of missed) if (writes.push(apply) === FAR_BEHIND) stopIdleWork();
  }

  function stopIdleWork(): void {
    idle?.return(undefined);
    idle = undefined;
  }

  /** Packs the contents as they are at its first step, and then stands on the new columns. */
  function* repack(): Work<Uint8Array[]> {
    const writes: Write[] = [];
    missed.add(writes);
    try {
      const packed = yield* pack(layout, contents);
      const next = openContents(layout, readEach(packed));
      let done = 0;
      yield* inBatches(writes.length, (start, end) => {
        while (done < end) writes[done++]?.(next);
        return 200 * (end - start);
      });
      while (done < writes.length) writes[done++]?.(next);
      // A database that was closed meanwhile stays empty.
      if (missed.has(writes)) [contents, edits] = [next, writes.length];
      return packed;
    } finally {
      missed.delete(writes);
    }
  }

  const scan = (filter: Filter): Scan =>
    new Scan(tableOf(contents, filter.table), contents.relations, filter);

  const database: Database = {
    getRow: (table, id) => tableOf(contents, table).get(id),
    putRow: (table, row) => write((into) => tableOf(into, table).set(row.id, row)),
    removeRow: (table, id) => write((into) => tableOf(into, table).set(id, undefined)),
    *allRows(table) {
      // Packing renumbers the rows, so the table that this began with goes on supplying the ids.
      const first = tableOf(contents, table);
      for (let number = 0; number < first.length; number++) {
        const current = tableOf(contents, table);
        const row = current === first ? first.row(number) : current.get(first.id(number));
        if (row) yield row;
      }
    },
    getLink: (relation, from, to) => linksIn(contents, relation).get(from, to),
    putLink: (relation, link) =>
      write((into) => linksIn(into, relation).set(link.from, link.to, link)),
    removeLink: (relation, from, to) =>
      write((into) => linksIn(into, relation).set(from, to, undefined)),
    linksOf: (relation, side, id) => linksIn(contents, relation).of(side, id),
    *allLinks(relation) {
      const { tables } = linksIn(contents, relation);
      // Along the longer table, links that were written together come together.
      const side = tables.from.length < tables.to.length ? 'to' : 'from';
      for (let number = 0; number < tables[side].length; number++) {
        yield* linksIn(contents, relation).of(side, tables[side].id(number));
      }
    },
    ids: (plan) => queryIds(scan(plan), plan),
    count: (filter) => queryCount(scan(filter)),
    async image(pause) {
      stopIdleWork();
      const work = (function* () {
        return yield* imageOf(layout, yield* repack());
      })();
      for (;;) {
        const step = advance(work);
        if (step.done) return step.value;
        await pause().catch((error: unknown) => work.throw(error));
      }
    },
    warm() {
      const rows = contents.tables.reduce((sum, { columns }) => sum + columns.length, 0);
      if (missed.size === 0 && edits >= Math.max(MANY_EDITS, rows / 64)) idle = repack();
      if (idle && advance(idle).done) idle = undefined;
      return idle !== undefined;
    },
    close() {
      stopIdleWork();
      missed.clear();
      contents = openContents(layout, () => undefined);
    },
  };
  return withColumns(database, (filter, columns) => readColumns(scan(filter), columns));
}

/** The default controller: columns in typed arrays, with an image that opens without parsing. */
export function memoryController(): Controller {
  return {
    imageFormat: 'columns-2',
    open: ({ layout, image }) =>
      new Promise((resolve) => {
        const contents = image ? openImage(layout, image) : openContents(layout, () => undefined);
        resolve(openMemory(layout, contents));
      }),
  };
}
