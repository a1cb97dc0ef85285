import {
  ChangeSetBuilder,
  isClock,
  KeelsonError,
  type ChangeSet,
  type Clock,
  type LinkState,
  type RelationKey,
} from '@keelson/sync/protocol';
import type { AccountView } from './account.ts';
import type { KeptWrite } from './writes.ts';

/** The merged state of one record or link. JSON escapes the text that a database would refuse. */
export interface EntryRow {
  readonly key: string;
  readonly state: string;
}

/** A pair in a relation. */
export interface Pair extends RelationKey {
  readonly fromId: string;
  readonly toId: string;
}

// No name or id holds a control character, so a line break can part them.
export function recordKey(entity: string, id: string): string {
  return `r\n${entity}\n${id}`;
}

export function linkKey({ relation, from, to, fromId, toId }: Pair): string {
  return `l\n${relation}\n${from}\n${to}\n${fromId}\n${toId}`;
}

export function isLinkKey(key: string): boolean {
  return key.startsWith('l');
}

function isWrite(write: unknown): boolean {
  if (!Array.isArray(write)) return false;
  const [seq, op, clock, fields] = write as unknown[];
  if (typeof seq !== 'number' || !isClock(clock)) return false;
  return op === 'delete' || ((op === 'create' || op === 'update') && Object(fields) === fields);
}

/** A row that was damaged in the database is reported and passed over, so the account goes on. */
function parseState<T>(
  view: AccountView,
  row: EntryRow,
  isSound: (state: unknown[]) => boolean,
): T | undefined {
  try {
    const state: unknown = JSON.parse(row.state);
    if (Array.isArray(state) && isSound(state)) return state as T;
  } catch {
    // Reported below, without the parser's message, which would quote users' data.
  }
  const message = `The entry ${JSON.stringify(row.key)} of account ${view.account} is damaged.`;
  view.onError(new KeelsonError('sync-entry-damaged', message));
  return undefined;
}

export function readWrites(view: AccountView, row: EntryRow): readonly KeptWrite[] {
  return parseState<KeptWrite[]>(view, row, (writes) => writes.every(isWrite)) ?? [];
}

export function readLink(view: AccountView, row: EntryRow): LinkState | undefined {
  const state = parseState<[Clock, boolean]>(view, row, ([clock]) => isClock(clock));
  return state && { clock: state[0], linked: state[1] };
}

export function encodeLink({ clock, linked }: LinkState): string {
  return JSON.stringify([clock, linked]);
}

/** The SQL for as much of a record's state as `deleteIn` needs. */
export const START_OF_STATE = 'substr(state, 1, 80)';

/** The clock of a record's latest delete, or `''`. */
export function deleteIn(row: EntryRow | undefined): Clock {
  return (row && /^\[\[\d+,"delete","(\w+)"/.exec(row.state)?.[1]) ?? '';
}

/** What some entries hold that was committed after `since`. */
export function changeSetOf(
  view: AccountView,
  rows: readonly EntryRow[],
  since: number,
): ChangeSet {
  const builder = new ChangeSetBuilder();
  /** The links of a transaction lie together, and differ only in their ids. */
  let run: { prefix: string; state: string; relation: RelationKey; link: LinkState } | undefined;
  for (const row of rows) {
    const { key, state } = row;
    const last = key.lastIndexOf('\n');
    if (!isLinkKey(key)) {
      const [entity, id] = [key.slice(2, last), key.slice(last + 1)];
      for (const write of readWrites(view, row)) {
        if (write[0] <= since) continue;
        if (write[1] === 'delete') builder.delete(write[2], entity, id);
        else builder.write(write[1], write[2], entity, id, write[3]);
      }
      continue;
    }
    const prefix = key.slice(0, key.lastIndexOf('\n', last - 1));
    if (run?.state !== state || run.prefix !== prefix) {
      const [, relation = '', from = '', to = ''] = prefix.split('\n');
      const link = readLink(view, row);
      run = link && { prefix, state, relation: { relation, from, to }, link };
    }
    if (run)
      builder.link(run.relation, key.slice(prefix.length + 1, last), key.slice(last + 1), run.link);
  }
  return builder.build();
}
