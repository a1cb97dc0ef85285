import type { KeelsonError } from '@keelson/errors';
import type { OutboxPage } from '@keelson/store/replica';
import { hasCode } from '../failures.ts';
import { createUploader, PART_BYTES } from '../network/uploader.ts';
import { createPace, SLICES, type Pace } from '../pace.ts';
import type { RoundContext } from './context.ts';
import type { Cursor } from './cursor.ts';
import { deliver } from './delivery.ts';
import { emptyParcel, pack, type Parcel } from './parcel.ts';
import { takeBackExcess } from './read-only.ts';
import { rewound, sortOut, type Label } from './take-back.ts';

/** A device that only reads lets go of the journal in steps, to save a write for each arrival. */
const RELEASE_STEP = 16;

/** A parcel, and how far into the journal it reaches. */
type Shipment = Omit<OutboxPage, 'changeSets'> & {
  readonly parcel: Parcel;
  /** Of the take-backs that it passes. */
  readonly labels: readonly Label[];
};

export interface PushOptions {
  readonly signal: AbortSignal;
  /** Lets go of the journal even after few entries, as they may be large. */
  readonly release: boolean;
  /** Whether the latest pull said that the account may only read. */
  readonly isReader: boolean;
  readonly onRefused: (error: KeelsonError) => void;
  readonly onAcknowledged: (cursor: Cursor) => void;
}

/** Gives a function that sends all that is unsent, and resolves to the cursor after that. */
export function createPush(
  context: RoundContext,
): (cursor: Cursor, options: PushOptions) => Promise<Cursor> {
  const { replica, cursors, transport, platform } = context;
  const courier = { ...context, upload: createUploader(transport, platform) };

  async function ship(page: OutboxPage, parcel: Parcel, pace: Pace): Promise<Shipment> {
    const { writes, labels } = sortOut(page.changeSets);
    await pack(parcel, writes, pace);
    return { parcel, labels, position: page.position, remaining: page.remaining };
  }

  async function wholeState(pace: Pace): Promise<Shipment> {
    const { position, pages } = await replica.emit();
    const parcel = emptyParcel(true);
    await pack(parcel, pages, pace);
    // The pages may hold parts of later transactions. This saves those, and makes them whole.
    const later = await replica.outbox({ after: position, maxBytes: Number.MAX_SAFE_INTEGER });
    return later ? ship(later, parcel, pace) : wholeState(pace);
  }

  return async (start, { signal, release, isReader, onRefused, onAcknowledged }) => {
    const pace = createPace(platform, signal, SLICES.encodedBytes);
    let cursor = start;

    /** The whole state passes over the journal, and over any take-back that is in it. */
    const afterState = (since: number): number => (replica.hasTakenBack() ? 0 : since);

    async function settleAsReader(): Promise<boolean> {
      const sent = await takeBackExcess(context, cursor, signal);
      if (sent === undefined) return false;
      const since = afterState(cursor.since);
      onAcknowledged((cursor = await cursors.move(cursor, { sent, since, owesState: false })));
      return true;
    }

    for (let more = true; more;) {
      const unsent = cursor.owesState
        ? undefined
        : await replica.outbox({ after: cursor.sent, maxBytes: PART_BYTES / 2 });
      if (unsent?.changeSets.length === 0) {
        const { position } = unsent;
        const step = release ? 1 : RELEASE_STEP;
        if (position - cursor.sent >= step) cursor = await cursors.move(cursor, { sent: position });
        break;
      }
      context.working();
      if (!unsent && isReader && (await settleAsReader())) continue;
      const shipment = unsent ? ship(unsent, emptyParcel(!!unsent.folded), pace) : wholeState(pace);
      const { parcel, labels, position, remaining } = await shipment;
      // A tab that slept until now may have packed what belongs to another account.
      await cursors.confirm(cursor);
      const delivered = await deliver(courier, parcel, cursor, signal).catch((error: unknown) => {
        // A reader may not send a push in parts.
        if (!hasCode(error, 'sync-forbidden')) throw error;
        return error;
      });
      if (delivered instanceof Error) {
        if (await settleAsReader()) continue;
        throw delivered;
      }
      const { refused, seen, tookBack } = delivered;
      more = remaining > 0 || tookBack;
      if (refused) onRefused(refused);
      const syncedAt = platform.now();
      const since = unsent ? delivered.since : afterState(delivered.since);
      cursor = await cursors.move(cursor, {
        seen,
        ...rewound({ run: cursor.run, since }, labels),
        sent: position,
        ...(refused && { passedOver: (cursor.passedOver ?? 0) + 1 }),
        syncedAt,
      });
      more ||= cursor.owesState;
      onAcknowledged(cursor);
    }
    await context.refusedWrites.finish();
    if (cursor.sent !== start.sent) await replica.retain(cursor.sent);
    return cursor;
  };
}
