import { codeOf, storageFailure } from '../storage/failures.ts';
import { backlogOf, compact, saveImage, scrub } from './compaction.ts';
import type { Session } from './session.ts';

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
  /** Notes that the journal has grown. */
  stir(): void;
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

export function startUpkeep(
  session: Session,
  options: { openedFromImage: boolean; collectBlobs(): Promise<unknown> },
): Upkeep {
  const { journal, platform } = session;
  const timers = new Map<string, () => void>();
  let turn: Promise<unknown> = Promise.resolve();
  let stirs = 0;
  let closed = false;
  /** How much this tab had saved when it last saw to the image. */
  let imagedAt = 0;
  /** The latest image that a flush asked for. One that comes meanwhile waits for it too. */
  let imaging: Promise<void> | undefined;
  let lastFailure: unknown;
  /** The manifest lists an image that opening found to be of no use. */
  let refusedImage = options.openedFromImage ? undefined : journal.manifest?.image;

  function isDue(job: keyof typeof REST): boolean {
    const { manifest } = journal;
    if (!manifest || session.volatile || session.queue.failure !== undefined) return false;
    if (manifest.schemaVersion > session.schemaVersion) return false;
    const { image, snapshot } = manifest;
    const backlog = backlogOf(journal, manifest);
    if (job === 'snapshot') return backlog > Math.max(1024 * KIB, snapshot?.size ?? 0);
    if (session.imageKey === undefined) return false;
    if (image?.key !== session.imageKey || image.position === refusedImage?.position) {
      return image !== undefined || backlog + (snapshot?.size ?? 0) > 64 * KIB;
    }
    return journal.weightAfter(image.position) > Math.max(64 * KIB, image.size / 128);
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
        const known = [lastFailure, session.queue.failure].map(codeOf);
        if (!known.includes(error.code)) session.onError(error);
        lastFailure = error;
      },
    );
  }

  async function doIfDue(job: keyof typeof REST): Promise<void> {
    if (!isDue(job)) return;
    imagedAt = session.queue.savedBytes;
    // Another tab may have just done it.
    await journal.catchUp();
    if (!isDue(job)) return;
    await (job === 'image' ? saveImage(session) : compact(session));
    refusedImage = lastFailure = undefined;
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
    const seen = stirs;
    // Chance spreads the tabs out, so that one does the job and the others find it done.
    const delay = (lastFailure ? PATIENCE : REST[job]) * (1 + platform.random());
    later(job, delay, () => {
      const busy = stirs !== seen || !session.queue.isEmpty;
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

  function stir(): void {
    stirs++;
    if (session.volatile) return;
    whenRested('image');
    whenRested('snapshot');
  }

  if (isDue('image') || isDue('snapshot')) stir();
  if (options.openedFromImage) {
    later('scrub', SCRUB_AFTER, () => void inBackground(() => scrub(session)));
  }
  // A timer would keep alive a store with no storage that is dropped without being closed.
  if (!session.volatile) collectAfter(COLLECT_AFTER);

  return {
    stir,
    afterFlush() {
      const unimaged = session.queue.savedBytes - imagedAt;
      if (closed || unimaged < Math.max(BULK, (journal.manifest?.image?.size ?? 0) / 2))
        return imaging;
      imagedAt = session.queue.savedBytes;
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
