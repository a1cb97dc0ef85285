import { KeelsonError, type Point, type Receipt } from '@keelson/sync/protocol';
import type { Writing } from '../database/database.ts';
import type { ServerPlatform } from '../platform.ts';
import type { Settings } from '../settings.ts';
import type { AccountView } from './account.ts';
import { saveBlob } from './blobs.ts';
import { replaceEntries } from './entry-table.ts';
import { frameOf } from './frames.ts';
import { appendCommit, checkedHead, restartHistory } from './history.ts';
import { saveUses } from './ledger/blob-uses.ts';
import { book, type Plan } from './ledger/booking.ts';
import { refusalBeyond } from './ledger/quota.ts';
import { saveUsage, usageAt } from './ledger/usage.ts';
import { dropUpload } from './uploads.ts';

/** A write of a device, in the steps that a commit takes. */
export interface Write<Found> {
  readonly seen: Point | undefined;
  /** The upload that brought it. */
  readonly upload: string | undefined;
  /** Reads what `plan` needs. It runs along with the read of the head, to save a round trip. */
  look(view: AccountView): Promise<Found>;
  plan(view: AccountView, found: Found, seq: number): Plan | Promise<Plan>;
}

function drawMark(platform: ServerPlatform): string {
  return [0, 1].map(() => Math.floor(platform.random() * 2 ** 32).toString(36)).join('');
}

/**
 * Makes a write the account's next commit, unless it changes nothing. The refusal of a quota is
 * returned, not thrown, so that a count of the whole account which it took is kept.
 */
export async function commit<Found>(
  view: AccountView,
  announce: Writing['announce'],
  write: Write<Found>,
  { platform, ledger, quota }: Pick<Settings, 'platform' | 'ledger' | 'quota'>,
): Promise<Receipt | KeelsonError> {
  const now = platform.now();
  const head = checkedHead(view, write.seen);
  const [from, found, usage] = await Promise.all([
    head,
    write.look(view),
    ledger && usageAt(view, head, now),
  ]);
  const seq = from.seq + 1;
  const plan = await write.plan(view, found, seq);
  const booking = usage ? await book(view, plan, usage, now) : undefined;
  const refused = booking && quota && refusalBeyond(quota, view, plan, booking);
  if (refused) return refused;

  if (write.upload) await dropUpload(view, write.upload);
  const isChange = plan.blob || plan.replacements.length > 0;
  const to = isChange ? { seq, mark: drawMark(platform) } : from;
  let latest = to;
  if (isChange) {
    if (plan.blob) await saveBlob(view, plan.blob.hash, plan.blob.bytes);
    const saved = await replaceEntries(view, plan.replacements, seq);
    if (booking?.missed.length) {
      // Devices take this for a restore, the pusher too, and offer every blob that they hold.
      await restartHistory(view, (latest = { seq, mark: drawMark(platform) }));
      const message = `Account ${view.account} refers again to blobs that were collected: ${booking.missed.join(', ')}. Its devices are asked to send them. If none has them, they are lost; a longer grace period prevents that.`;
      view.onError(new KeelsonError('sync-blob-collected', message));
      announce();
    } else {
      await appendCommit(view, to);
      announce(() => frameOf(view, { from, to }, saved));
    }
  }
  if (booking) {
    await saveUses(view, booking.uses);
    await saveUsage(view, latest, booking.after);
  }
  return { from, to };
}
