import { ok } from 'node:assert';
import { toId, type InputOf } from '@keelson/store';
import type { Replica } from '@keelson/store/replica';
import type { SimulatedStore } from './schema.ts';

/** A transaction on an item, as the writer saw it. */
export interface Write {
  readonly receipt: string;
  readonly item: string;
  readonly kind: 'create' | 'left' | 'right' | 'delete';
  /** The receipts that the tab could see when it wrote. */
  readonly after: ReadonlySet<string>;
}

/** Writes the two records and the link by which a transaction is known to be there, and whole. */
export function writeReceipt(
  { entities: { receipt, stub } }: SimulatedStore,
  id: string,
  fields: InputOf<SimulatedStore['schema'], 'receipt'> = {},
): void {
  const made = receipt.create({ ...fields, id: toId('receipt', id) });
  receipt.link(made, 'stubs', stub.create({ id: toId('stub', id) }));
}

/** The transactions that a store holds. It throws if it holds a part of one. */
export function receiptsIn(store: SimulatedStore): Set<string> {
  const { receipt, stub, act } = store.entities;
  const byId = { orderBy: { id: 'asc' } } as const;
  const receipts: readonly string[] = receipt.ids(byId).value;
  const whole = [stub.ids(byId), stub.ids({ ...byId, where: { receipts: { present: true } } })];
  for (const { value } of whole)
    ok(value.join() === receipts.join(), 'Half a transaction is there.');
  return new Set([...receipts, ...act.ids(byId).value]);
}

/** The first half of the promise: what was acknowledged is there. */
export function checkHolds(store: SimulatedStore, owed: Iterable<string>, where: string): void {
  const held = receiptsIn(store);
  const lost = [...owed].filter((receipt) => !held.has(receipt));
  ok(lost.length === 0, `Acknowledged writes are lost in ${where}: ${lost.join(', ')}.`);
}

/**
 * Checks each item against the transactions that survive, with no use of clocks or of the real
 * merge: a delete stands, and a field holds a write that no writer of that field had seen.
 */
export function checkItems(store: SimulatedStore, writes: readonly Write[]): void {
  const held = receiptsIn(store);
  const surviving = writes.filter(({ receipt }) => held.has(receipt));
  const items = new Map(store.entities.item.list().map((item) => [String(item.id), item]));
  for (const id of new Set(writes.map(({ item }) => item))) {
    const own = surviving.filter(({ item }) => item === id);
    const kinds = own.map(({ kind }) => kind);
    const item = items.get(id);
    const shouldExist = kinds.includes('create') && !kinds.includes('delete');
    ok(shouldExist === (item !== undefined), `The merge is wrong about whether ${id} exists.`);
    for (const side of item ? (['left', 'right'] as const) : []) {
      const rivals = own.filter(({ kind }) => kind === side || kind === 'create');
      const latest = rivals.filter(
        ({ receipt }) => !rivals.some(({ after }) => after.has(receipt)),
      );
      const isLatest = latest.some(({ receipt }) => receipt === item?.[side]);
      ok(isLatest, `The merge is wrong about ${id}.${side}: ${item?.[side]} was overwritten.`);
    }
  }
}

/** All that an app can read from a store. */
export function visibleData(store: SimulatedStore): unknown {
  const { receipt, item, scrap, tag } = store.entities;
  const tagging = scrap.ids().value.map((id) => tag.ids({ where: { scraps: { has: id } } }).value);
  return [receipt.list(), item.list(), scrap.list(), tag.list(), tagging];
}

/** All that a store knows, tombstones and clocks included, as sorted lines. */
export async function wholeState(replica: Replica): Promise<string[]> {
  const facts: unknown[][] = [];
  for (const { changes } of (await replica.emit()).pages) {
    for (const change of changes) {
      const { op, clock } = change;
      if ('ids' in change) for (const id of change.ids) facts.push([change.entity, id, op, clock]);
      if ('pairs' in change) for (const pair of change.pairs) facts.push([pair, op, clock]);
      if (!('records' in change)) continue;
      for (const [id, fields] of change.records) {
        if (op === 'create') facts.push([change.entity, id, op, clock]);
        for (const field of Object.entries(fields)) facts.push([change.entity, id, field, clock]);
      }
    }
  }
  return facts.map((fact) => JSON.stringify(fact)).sort();
}
