import { isOfApp, isReserved, type RecordWrite, type Write } from './writes.ts';

/** Whether a write notes something about the writes at the clock that is its id. */
export function isNote(write: Write): write is RecordWrite {
  return 'op' in write && write.entity === '@undo';
}

/** Whether a write is reserved, and of a kind that no device makes. The rule is asked even so. */
export function isStrange(write: Write): boolean {
  if ('pair' in write)
    return [write.pair.relation, write.pair.from, write.pair.to].some(isReserved);
  if (!isReserved(write.entity) || write.entity === '@undo') return false;
  const areVersions = Object.entries(write.fields).every(
    ([name, value]) => /^\d{1,4}$/.test(name) && value === true,
  );
  return !(
    write.entity === '@schema' &&
    write.id === 'versions' &&
    write.op === 'update' &&
    areVersions
  );
}

/**
 * Notes steer what other devices hide and write again, so one counts only along with the write that
 * it is about. That of an undone delete has only `since`, and comes with a revival.
 */
export function vouchingBy(accepted: readonly Write[]): (note: RecordWrite) => boolean {
  const writes = accepted.filter((write) => 'pair' in write || isOfApp(write));
  const clocks = new Set(writes.map(({ clock }) => clock));
  const revives = writes.some((write) => 'op' in write && write.op === 'create');
  return ({ op, id, fields }) =>
    clocks.has(id) || (revives && op === 'update' && Object.keys(fields).join() === 'since');
}
