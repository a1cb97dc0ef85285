import type { KeelsonError } from '@keelson/errors';
import type { OutboxPage } from '@keelson/store/replica';
import { createUploader, PART_BYTES } from '../network/uploader.ts';
import { createPace, SLICES, type Pace } from '../pace.ts';
import type { RoundContext } from './context.ts';
import type { Cursor } from './cursor.ts';
import { deliver } from './delivery.ts';
import { emptyParcel, pack, type Parcel } from './parcel.ts';

/** A device that only reads lets go of the journal in steps, to save a write for each arrival. */
const RELEASE_STEP = 16;

/** A parcel, and how far into the journal it reaches. */
type Shipment = Omit<OutboxPage, 'changeSets'> & { readonly parcel: Parcel };

export interface PushOptions {
  readonly signal: AbortSignal;
  /** Lets go of the journal even after few entries, as they may be large. */
  readonly release: boolean;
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
    await pack(parcel, page.changeSets, pace);
    return { parcel, position: page.position, remaining: page.remaining };
  }

  async function wholeState(pace: Pace): Promise<Shipment> {
    const { position, pages } = await replica.emit();
    const parcel = emptyParcel();
    await pack(parcel, pages, pace);
    // The pages may hold parts of later transactions. This saves those, and makes them whole.
    const later = await replica.outbox({ after: position, maxBytes: Number.MAX_SAFE_INTEGER });
    return later ? ship(later, parcel, pace) : wholeState(pace);
  }

  return async (start, { signal, release, onRefused, onAcknowledged }) => {
    const pace = createPace(platform, signal, SLICES.encodedBytes);
    let cursor = start;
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
      const shipment = unsent ? ship(unsent, emptyParcel(), pace) : wholeState(pace);
      const { parcel, position, remaining } = await shipment;
      // A tab that slept until now may have packed what belongs to another account.
      await cursors.confirm(cursor);
      more = remaining > 0;
      const { refused, ...reached } = await deliver(courier, parcel, cursor, signal);
      if (refused) onRefused(refused);
      const syncedAt = platform.now();
      cursor = await cursors.move(cursor, {
        ...reached,
        sent: position,
        owesState: false,
        ...(refused && { passedOver: (cursor.passedOver ?? 0) + 1 }),
        syncedAt,
      });
      onAcknowledged(cursor);
    }
    if (cursor.sent !== start.sent) await replica.retain(cursor.sent);
    return cursor;
  };
}
