import type { KeelsonError } from '@keelson/sync/protocol';
import { spaceOf, type AccountView } from '../account.ts';
import { isLinkKey, readLink, readWrites, type EntryRow } from '../entries.ts';
import { refusal } from '../../refusal.ts';
import type { Booking, Plan } from './booking.ts';
import type { Usage } from './usage.ts';

/** Tombstones and spare blobs may take an account to this many times its quota. */
const CEILING = 2;

function counted({ bytes, spare }: Usage): number {
  return bytes - spare;
}

/** The bytes of an entry that a user chose. Clocks are left out, as even a write that shortens adds one. */
function contentOf(view: AccountView, row: EntryRow | undefined): number {
  if (!row) return 0;
  if (isLinkKey(row.key)) return readLink(view, row)?.linked ? row.key.length : 0;
  let bytes = 0;
  for (const [, op, , fields = {}] of readWrites(view, row)) {
    if (op === 'create') bytes += row.key.length;
    for (const [name, value] of Object.entries(fields)) {
      bytes += name.length + (value === null ? 0 : Buffer.byteLength(JSON.stringify(value)));
    }
  }
  return bytes;
}

/** The refusal of a commit that adds to an account beyond its quota. It is judged as a whole. */
export function refusalBeyond(
  quota: number,
  view: AccountView,
  { replacements, blob }: Plan,
  { before, after }: Booking,
): KeelsonError | undefined {
  const isOver = counted(after) > Math.max(quota, counted(before));
  const isOverCeiling = after.bytes > Math.max(CEILING * quota, before.bytes);
  if (!isOver && !isOverCeiling) return undefined;

  let growth = (blob?.bytes.length ?? 0) + before.spare - after.spare;
  for (const it of replacements) growth += contentOf(view, it.after) - contentOf(view, it.before);
  if (growth <= 0 && !(isOverCeiling && replacements.some((it) => !it.before))) return undefined;
  const holder = spaceOf(view.account) === undefined ? 'account' : 'space';
  return refusal(
    'sync-quota-exceeded',
    isOver
      ? `The ${holder} would hold ${counted(after)} bytes, and its quota is ${quota}. Delete some data, or have the quota raised.`
      : `With what it has deleted, the ${holder} would hold ${after.bytes} bytes, more than ${CEILING} times its quota of ${quota}. Wait until unused blobs are collected, or have the quota raised.`,
  );
}
