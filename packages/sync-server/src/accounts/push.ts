import {
  blobRefsIn,
  linkSurvives,
  linkWins,
  type ChangeSet,
  type Clock,
  type LinkState,
} from '@keelson/sync/protocol';
import type { NewEntry } from '../database/dialects.ts';
import type { AccountView } from './account.ts';
import type { Write } from './commit.ts';
import {
  deleteIn,
  encodeLink,
  linkKey,
  readLink,
  readWrites,
  recordKey,
  START_OF_STATE,
  type EntryRow,
} from './entries.ts';
import { findEntries, type Replacement } from './entry-table.ts';
import { checkedHead } from './history.ts';
import { mergeWrites, type KeptWrite } from './writes.ts';

/** A push that touches more entries than this is worth some preparation. */
const MANY_KEYS = 1000;

interface PushedLink extends LinkState, Required<NewEntry> {}

/** A push, by the keys of the entries that it touches. */
interface Touched {
  readonly records: Map<string, KeptWrite[]>;
  readonly links: Map<string, PushedLink>;
}

function gather(changeSets: readonly ChangeSet[]): Touched {
  const { records, links }: Touched = { records: new Map(), links: new Map() };
  function add(entity: string, id: string, write: KeptWrite): void {
    const key = recordKey(entity, id);
    const writes = records.get(key);
    if (writes) writes.push(write);
    else records.set(key, [write]);
  }

  for (const change of changeSets.flatMap(({ changes }) => changes)) {
    const { clock } = change;
    switch (change.op) {
      case 'delete':
        for (const id of change.ids) add(change.entity, id, [0, 'delete', clock]);
        break;
      case 'create':
      case 'update':
        for (const [id, fields] of change.records)
          add(change.entity, id, [0, change.op, clock, fields]);
        break;
      default: {
        const { relation, from, to, op } = change;
        const linked = op === 'link';
        const state = encodeLink({ clock, linked });
        for (const [fromId, toId] of change.pairs) {
          const key = linkKey({ relation, from, to, fromId, toId });
          const [fromKey, toKey] = [recordKey(from, fromId), recordKey(to, toId)];
          const link = { key, state, fromKey, toKey, linked, clock };
          if (linkWins(link, links.get(key))) links.set(key, link);
        }
      }
    }
  }
  return { records, links };
}

/**
 * What an account holds of the entries that a push touches, by key. Of a record that is only linked,
 * it is just the start, which shows a delete.
 */
async function readTouched(
  view: AccountView,
  { records, links }: Touched,
): Promise<ReadonlyMap<string, EntryRow>> {
  // The largest push of all is the first, which finds nothing.
  if (records.size + links.size > MANY_KEYS && (await checkedHead(view)).seq === 0)
    return new Map();
  const linked = new Set<string>();
  for (const { fromKey, toKey } of links.values()) linked.add(fromKey).add(toKey);
  const found = await Promise.all([
    findEntries(view, 'key', [...records.keys(), ...links.keys()]),
    findEntries(
      view,
      'key',
      [...linked].filter((key) => !records.has(key)),
      START_OF_STATE,
    ),
  ]);
  return new Map(found.flat().map((row) => [row.key, row]));
}

/** The stored links that do not outlast these deletes of records, by key. */
async function linksErasedBy(
  view: AccountView,
  deletes: ReadonlyMap<string, Clock>,
): Promise<Map<string, EntryRow>> {
  const keys = [...deletes.keys()];
  const rows = await Promise.all([
    findEntries(view, 'from_key', keys),
    findEntries(view, 'to_key', keys),
  ]);
  const erased = new Map<string, EntryRow>();
  for (const row of rows.flat()) {
    const link = readLink(view, row);
    const deleted = deletes.get(row.found) as Clock;
    if (!link || !linkSurvives(link, deleted, deleted)) erased.set(row.key, row);
  }
  return erased;
}

/** Many rows are saved in the order of their keys, which fills an index in one pass. */
function inSavingOrder(entries: ReadonlyMap<string, unknown>): string[] {
  const keys = [...entries.keys()];
  return keys.length > MANY_KEYS ? keys.sort() : keys;
}

/** Works out what a push changes as commit `seq`, given what is `held`. It writes nothing. */
async function mergePush(
  view: AccountView,
  { records, links }: Touched,
  held: ReadonlyMap<string, EntryRow>,
  seq: number,
): Promise<Replacement[]> {
  const replacements: Replacement[] = [];
  const deletes = new Map<string, Clock>();
  for (const key of inSavingOrder(records)) {
    const pushed = records.get(key) as KeptWrite[];
    const before = held.get(key);
    const writes = mergeWrites(before ? readWrites(view, before) : [], pushed, seq);
    if (!writes) continue;
    const [commit, op, clock] = writes[0] as KeptWrite;
    if (op === 'delete' && commit === seq) deletes.set(key, clock);
    replacements.push({ before, after: { key, state: JSON.stringify(writes) } });
  }

  const erased = await linksErasedBy(view, deletes);
  const mayMeetDelete = held.size + deletes.size > 0;
  const deleteOf = (key: string): Clock => deletes.get(key) ?? deleteIn(held.get(key));
  for (const key of inSavingOrder(links)) {
    const link = links.get(key) as PushedLink;
    const before = held.get(key);
    if (before && !linkWins(link, readLink(view, before))) continue;
    if (mayMeetDelete && !linkSurvives(link, deleteOf(link.fromKey), deleteOf(link.toKey)))
      continue;
    erased.delete(key);
    replacements.push({ before, after: link });
  }
  for (const before of erased.values()) replacements.push({ before, after: undefined });
  return replacements;
}

function* blobsNamedIn(changeSets: readonly ChangeSet[]): Generator<string> {
  for (const changeSet of changeSets) for (const { hash } of blobRefsIn(changeSet)) yield hash;
}

/** The steps of a commit that reads entries by key. */
export type PushSteps = Pick<Write<ReadonlyMap<string, EntryRow>>, 'look' | 'plan'>;

/** The steps that merge some change sets into a log. */
export function planPush(changeSets: readonly ChangeSet[]): PushSteps {
  const touched = gather(changeSets);
  return {
    look: (view) => readTouched(view, touched),
    plan: async (view, held, seq) => ({
      replacements: await mergePush(view, touched, held, seq),
      named: blobsNamedIn(changeSets),
    }),
  };
}
