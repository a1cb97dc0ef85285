import {
  linkSurvives,
  linkWins,
  mergeDelete,
  mergeWrite,
  unknownRecord,
  type ChangeSet,
  type Clock,
  type LinkState,
  type RecordState,
} from '@keelson/sync/protocol';
import { batches, repeat, type SqlValue } from '../database/database.ts';
import { MOST_BYTES } from '../options.ts';
import { tooLarge } from '../refusal.ts';
import type { AccountView } from './account.ts';
import {
  encodeLink,
  linkKey,
  readLink,
  readWrites,
  recordKey,
  sizeOf,
  stateOf,
  writesOf,
  type EntryRow,
} from './entries.ts';
import { checkedHead } from './history.ts';

/** A push that touches more entries than this is worth some preparation. */
const MANY_KEYS = 1000;

type Merge = (state: RecordState) => RecordState;

interface Ends {
  readonly fromKey: string;
  readonly toKey: string;
}

type NewRow = EntryRow & Partial<Ends>;

/** A push, by the entries that it touches. A link's records are there too, for their deletes. */
export interface Touched {
  readonly records: Map<string, Merge[]>;
  readonly links: Map<string, LinkState & Ends>;
}

export function gather(changeSets: readonly ChangeSet[]): Touched {
  const { records, links }: Touched = { records: new Map(), links: new Map() };
  function touch(entity: string, id: string, merge?: Merge): string {
    const key = recordKey(entity, id);
    let merges = records.get(key);
    if (!merges) records.set(key, (merges = []));
    if (merge) merges.push(merge);
    return key;
  }

  for (const change of changeSets.flatMap(({ changes }) => changes)) {
    const { clock } = change;
    switch (change.op) {
      case 'delete':
        for (const id of change.ids) touch(change.entity, id, (state) => mergeDelete(state, clock));
        break;
      case 'create':
      case 'update':
        for (const [id, fields] of change.records) {
          touch(change.entity, id, (state) => mergeWrite(state, change.op, clock, fields));
        }
        break;
      default: {
        const { relation, from, to, op } = change;
        for (const [fromId, toId] of change.pairs) {
          const key = linkKey({ relation, from, to, fromId, toId });
          const [fromKey, toKey] = [touch(from, fromId), touch(to, toId)];
          const link = { linked: op === 'link', clock, fromKey, toKey };
          if (linkWins(link, links.get(key))) links.set(key, link);
        }
      }
    }
  }
  return { records, links };
}

async function rowsWhere(
  { sql, account }: AccountView,
  column: 'key' | 'from_key' | 'to_key',
  keys: readonly string[],
): Promise<(EntryRow & { found: string })[]> {
  const answers = Array.from(batches(keys), (batch) =>
    sql<EntryRow & { found: string }>(
      `SELECT key, state, ${column} AS found FROM keelson_entries
       WHERE account = ? AND ${column} IN (${repeat('?', batch.length)})`,
      [account, ...batch],
    ),
  );
  return (await Promise.all(answers)).flat();
}

/** What an account holds of the entries that a push touches, by key. */
export async function readTouched(
  view: AccountView,
  { records, links }: Touched,
): Promise<ReadonlyMap<string, EntryRow>> {
  const keys = [...records.keys(), ...links.keys()];
  // The largest push of all is the first, which finds nothing.
  if (keys.length > MANY_KEYS && (await checkedHead(view)).seq === 0) return new Map();
  return new Map((await rowsWhere(view, 'key', keys)).map((row) => [row.key, row]));
}

async function eraseLinks(view: AccountView, deletes: ReadonlyMap<string, Clock>): Promise<void> {
  const erased = new Set<string>();
  for (const column of ['from_key', 'to_key'] as const) {
    for (const row of await rowsWhere(view, column, [...deletes.keys()])) {
      const link = readLink(view, row);
      const deleted = deletes.get(row.found) as Clock;
      if (!link || !linkSurvives(link, deleted, deleted)) erased.add(row.key);
    }
  }
  for (const batch of batches([...erased])) {
    await view.sql(
      `DELETE FROM keelson_entries WHERE account = ? AND key IN (${repeat('?', batch.length)})`,
      [view.account, ...batch],
    );
  }
}

async function save({ sql, account }: AccountView, rows: NewRow[], seq: number): Promise<void> {
  let ordinal = 0;
  for (const batch of batches(rows)) {
    const values: SqlValue[] = [];
    for (const row of batch) {
      const { key, state, fromKey = null, toKey = null } = row;
      const size = sizeOf(row);
      if (size > MOST_BYTES) throw tooLarge('A record', MOST_BYTES);
      values.push(account, key, seq, ordinal++, size, fromKey, toKey, state);
    }
    await sql(
      `INSERT INTO keelson_entries (account, key, seq, ordinal, size, from_key, to_key, state)
       VALUES ${repeat('(?,?,?,?,?,?,?,?)', batch.length)}
       ON CONFLICT (key, account) DO UPDATE SET seq = excluded.seq, ordinal = excluded.ordinal,
         size = excluded.size, state = excluded.state`,
      values,
    );
  }
}

/** Many rows are saved in the order of their keys, which fills an index in one pass. */
function inSavingOrder<T>(entries: ReadonlyMap<string, T>): Iterable<[string, T]> {
  if (entries.size <= MANY_KEYS) return entries;
  return [...entries.keys()].sort().map((key) => [key, entries.get(key) as T]);
}

/** Merges a push into what is `held` of its entries, as commit `seq`. Gives those that changed. */
export async function mergePush(
  view: AccountView,
  { records, links }: Touched,
  held: ReadonlyMap<string, EntryRow>,
  seq: number,
): Promise<EntryRow[]> {
  const changed: NewRow[] = [];
  const deletes = new Map<string, Clock>();
  const newDeletes = new Map<string, Clock>();
  const unknown = unknownRecord();
  for (const [key, merges] of inSavingOrder(records)) {
    const row = held.get(key);
    const writes = row && readWrites(view, row);
    const before = writes ? stateOf(writes) : unknown;
    const after = merges.reduce((state, merge) => merge(state), before);
    if (after.deleted) deletes.set(key, after.deleted);
    if (after.deleted !== before.deleted) newDeletes.set(key, after.deleted);
    if (after === before) continue;
    changed.push({ key, state: JSON.stringify(writesOf(after, writes ?? [], seq)) });
  }

  await eraseLinks(view, newDeletes);
  for (const [key, link] of inSavingOrder(links)) {
    const row = held.get(key);
    if (row && !linkWins(link, readLink(view, row))) continue;
    const { fromKey, toKey } = link;
    if (linkSurvives(link, deletes.get(fromKey) ?? '', deletes.get(toKey) ?? '')) {
      changed.push({ key, state: encodeLink(link), fromKey, toKey });
    }
  }

  await save(view, changed, seq);
  return changed;
}
