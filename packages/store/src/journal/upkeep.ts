import { KeelsonError } from '@keelson/errors';
import type { OnError } from '@keelson/live';
import type { Platform } from '../platform.ts';
import { codeOf, storageFailure } from '../storage/failures.ts';
import { backlogOf, compact, findDamage, saveImage, type Source } from './compaction.ts';
import type { Journal } from './journal.ts';
import type { SaveQueue } from './save-queue.ts';

const KIB = 1024;
/** How long the journal must rest before each job, in milliseconds. */
const REST = { image: 250, snapshot: 5000 };
/** A writer that never rests still gets its upkeep, after this long. */
const PATIENCE = 120_000;
/** A flush saves the image too, after writes of at least this weight and half the image's size. */
const BULK = 1024 * KIB;
const SCRUB_AFTER = 60_000;
const COLLECT_AFTER = 5 * 60_000;
const COLLECT_EVERY = 6 * 60 * 60_000;

/** The housekeeping of an open store. Its jobs run one at a time, and never on the write path. */
export interface Upkeep {
  /** Puts off the jobs until the journal rests again. */
  journalGrew(): void;
  /**
   * Saves the image now, if this tab has written so much that a page which closed without one would
   * be slow to open. It never rejects, as the writes are safe either way.
   */
  afterFlush(): Promise<void> | undefined;
  /** Runs a job after the one that is running. */
  run<T>(job: () => Promise<T>): Promise<T>;
  /** Stops the timers and waits for the running job. With `finish`, also does what is due. */
  close(finish: boolean): Promise<void>;
}

interface UpkeepOptions {
  readonly source: Source;
  readonly platform: Platform;
  readonly onError: OnError;
  readonly openedFromImage: boolean;
  collectBlobs(): Promise<unknown>;
}

export function startUpkeep(journal: Journal, queue: SaveQueue, options: UpkeepOptions): Upkeep {
  const { source, platform, onError } = options;
  const timers = new Map<string, () => void>();
  let turn: Promise<unknown> = Promise.resolve();
  let growths = 0;
  let closed = false;
  /** How much this tab had saved when it last saw to the image. */
  let imagedAt = 0;
  /** The latest image that a flush asked for. One that comes meanwhile waits for it too. */
  let imaging: Promise<void> | undefined;
  let lastFailure: unknown;
  /** The manifest lists an image that opening found to be of no use. */
  let refusedImage = options.openedFromImage ? undefined : journal.manifest?.image;
  /** Once this tab's image has been there, another in its place comes from a tab that needs it. */
  let hadImage = options.openedFromImage;

  function isDue(job: keyof typeof REST): boolean {
    const { manifest } = journal;
    if (!manifest || journal.isVolatile || queue.failure !== undefined) return false;
    if (journal.isOutdated) return false;
    const { image, snapshot } = manifest;
    const backlog = backlogOf(journal, manifest);
    if (job === 'snapshot') return backlog > Math.max(1024 * KIB, snapshot?.size ?? 0);
    const imageKey = source.imageKey();
    if (imageKey === undefined) return false;
    if (image && image.key !== imageKey && hadImage && !closed) return false;
    if (image?.key !== imageKey || image.position === refusedImage?.position) {
      return image !== undefined || backlog + (snapshot?.size ?? 0) > 64 * KIB;
    }
    return journal.totals.between(image.position).weight > Math.max(64 * KIB, image.size / 128);
  }

  function run<T>(job: () => Promise<T>): Promise<T> {
    const result = turn.then(job);
    turn = result.catch(() => {});
    return result;
  }

  function inBackground(job: () => Promise<unknown>): Promise<void> {
    return run(job).then(
      () => {},
      (cause: unknown) => {
        const error = storageFailure(cause, 'save-failed');
        const known = [lastFailure, queue.failure].map(codeOf);
        if (!known.includes(error.code)) onError(error);
        lastFailure = error;
      },
    );
  }

  async function doIfDue(job: keyof typeof REST): Promise<void> {
    if (!isDue(job)) return;
    imagedAt = queue.savedBytes;
    // Another tab may have just done it.
    await journal.catchUp();
    if (!isDue(job)) return;
    await (job === 'image' ? saveImage : compact)(journal, queue, source);
    refusedImage = lastFailure = undefined;
    hadImage = true;
  }

  /** Damage is mended from memory now, as on the day that the image is stale nothing could mend it. */
  async function scrub(): Promise<void> {
    const [problem] = await findDamage(journal, source.pause);
    if (problem === undefined) return;
    await compact(journal, queue, source, { thorough: true });
    const message = `${problem} Nothing was lost: it has been written again from a good copy.`;
    onError(new KeelsonError('storage-damaged', message));
  }

  function later(name: string, delay: number, callback: () => void): void {
    if (closed || timers.has(name)) return;
    const fire = (): void => {
      timers.delete(name);
      callback();
    };
    timers.set(name, platform.setTimer(fire, delay));
  }

  function whenRested(job: keyof typeof REST, waited = 0): void {
    if (timers.has(job)) return;
    const seen = growths;
    // Chance spreads the tabs out, so that one does the job and the others find it done.
    const delay = (lastFailure ? PATIENCE : REST[job]) * (1 + platform.random());
    later(job, delay, () => {
      const busy = growths !== seen || !queue.isEmpty;
      if (busy && waited < PATIENCE) whenRested(job, waited + delay);
      else void inBackground(() => doIfDue(job));
    });
  }

  function collectAfter(delay: number): void {
    later('collect', delay, () => {
      void inBackground(options.collectBlobs);
      collectAfter(COLLECT_EVERY);
    });
  }

  function journalGrew(): void {
    growths++;
    if (journal.isVolatile) return;
    whenRested('image');
    whenRested('snapshot');
  }

  // An open without an image was slow, and so is the next if the page goes before writing rests.
  if (!hadImage && isDue('image')) imaging = inBackground(() => doIfDue('image'));
  if (isDue('image') || isDue('snapshot')) journalGrew();
  if (options.openedFromImage) {
    later('scrub', SCRUB_AFTER, () => void inBackground(scrub));
  }
  // A timer would keep alive a store with no storage that is dropped without being closed.
  if (!journal.isVolatile) collectAfter(COLLECT_AFTER);

  return {
    journalGrew,
    afterFlush() {
      const unimaged = queue.savedBytes - imagedAt;
      if (closed || unimaged < Math.max(BULK, (journal.manifest?.image?.size ?? 0) / 2))
        return imaging;
      imagedAt = queue.savedBytes;
      return (imaging = inBackground(() => doIfDue('image')));
    },
    run,
    async close(finish) {
      closed = true;
      for (const cancel of timers.values()) cancel();
      await inBackground(async () => {
        if (!finish) return;
        await doIfDue('snapshot');
        await doIfDue('image');
      });
    },
  };
}
