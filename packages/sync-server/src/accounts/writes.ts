import {
  mergeWriteInPlace,
  type Clock,
  type Json,
  type RecordState,
  type StoredFields,
} from '@keelson/sync/protocol';

/** More writes than this to one record are first merged with each other. */
const FEW_WRITES = 8;

/**
 * A write that still counts, with the commit that brought it. A record is stored as a list of
 * these, so that a pull can leave out the fields that the device has. A delete comes first.
 */
export type KeptWrite =
  | readonly [seq: number, op: 'delete', clock: Clock]
  | readonly [seq: number, op: 'create' | 'update', clock: Clock, fields: StoredFields];

function stateOf(writes: readonly KeptWrite[]): RecordState {
  // The order of merging does not matter, and the latest delete does all that the others would.
  let deleted: Clock = '';
  for (const [, op, clock] of writes) if (op === 'delete' && clock > deleted) deleted = clock;
  const state = { created: '', deleted, fields: new Map() };
  for (const write of writes) {
    if (write[1] !== 'delete') mergeWriteInPlace(state, write[1], write[2], write[3]);
  }
  return state;
}

/** The writes that make up `state`. Those that were `held` keep their commit; the rest get `seq`. */
function writesOf(state: RecordState, held: readonly KeptWrite[], seq: number): KeptWrite[] {
  const writes: KeptWrite[] = [];
  const seqOf = (op: KeptWrite[1], clock: Clock): number =>
    held.find((write) => write[1] === op && write[2] === clock)?.[0] ?? seq;
  const holders = new Map<string, { seq: number; clock: Clock; value: Json }>();
  for (const [heldSeq, , clock, fields = {}] of held) {
    for (const [key, value] of Object.entries(fields)) {
      holders.set(key, { seq: heldSeq, clock, value });
    }
  }

  const groups = new Map<string, Record<string, Json>>();
  function group(op: 'create' | 'update', commit: number, clock: Clock): Record<string, Json> {
    let fields = groups.get(`${commit} ${clock}`);
    if (!fields) {
      groups.set(`${commit} ${clock}`, (fields = {}));
      writes.push([commit, op, clock, fields]);
    }
    return fields;
  }

  if (state.deleted) writes.push([seqOf('delete', state.deleted), 'delete', state.deleted]);
  if (state.created) group('create', seqOf('create', state.created), state.created);
  for (const [key, { value, clock }] of state.fields) {
    const holder = holders.get(key);
    const unchanged = holder?.clock === clock && holder.value === value;
    group('update', unchanged ? holder.seq : seq, clock)[key] = value;
  }
  return writes;
}

/**
 * Leaves one write of each field. Writes at one clock are told apart by their JSON, so the short
 * ones go first: otherwise a long value would be encoded again for each of them.
 */
function condense(writes: readonly KeptWrite[]): KeptWrite[] {
  const measured = writes.map((write) => ({ write, length: JSON.stringify(write).length }));
  const sorted = measured.sort((a, b) => a.length - b.length).map(({ write }) => write);
  return writesOf(stateOf(sorted), [], 0);
}

/** Merges the `pushed` writes of commit `seq` into a record. `undefined`: they change nothing. */
export function mergeWrites(
  held: readonly KeptWrite[],
  pushed: readonly KeptWrite[],
  seq: number,
): readonly KeptWrite[] | undefined {
  const [first] = pushed;
  // Most records of a large push are new, and have nothing to merge with.
  if (held.length === 0 && pushed.length === 1 && first?.[1] === 'create') {
    return [[seq, 'create', first[2], first[3]]];
  }
  const state = stateOf(held.concat(pushed.length > FEW_WRITES ? condense(pushed) : pushed));
  const writes = writesOf(state, held, seq);
  return writes.some((write) => write[0] === seq) ? writes : undefined;
}
