import type { Clock } from '../changes/clock.ts';
import { isIntact } from '../encoding/lines.ts';
import type { Pause } from '../encoding/slices.ts';
import { codeOf, entryProblem } from '../storage/failures.ts';
import { sizeOf, type WatchedContents } from './contents.ts';
import { countWrites, foldOf, foldRetained, type Folding } from './folding.ts';
import { encodeImage } from './image.ts';
import type { Journal } from './journal.ts';
import { withTrim, type Manifest } from './manifest.ts';
import type { SaveQueue } from './save-queue.ts';
import { checkSnapshot, encodePage, encodeSnapshot } from './snapshot.ts';

/** Beyond this many entries, what is retained for sync is always folded. */
const MOST_RETAINED = 100_000;

/** What snapshots and images are made from. */
export interface Source {
  readonly contents: WatchedContents;
  /** The key of the images that this tab may save. There is none when it may not. */
  imageKey(): string | undefined;
  readonly pause: Pause;
}

interface TakenImage {
  readonly part: Uint8Array;
  readonly listing: NonNullable<Manifest['image']>;
}

/** The weight of the journal beyond the snapshot. */
export function backlogOf(journal: Journal, { image, snapshot }: Manifest): number {
  // A tab that opened from the image never saw the entries before it.
  if (image) return image.backlog + journal.totals.between(image.position).weight;
  return journal.totals.between(snapshot?.position ?? 0).weight;
}

async function takeImage(
  { contents, imageKey, pause }: Source,
  id: string,
  position: number,
  backlog: number,
): Promise<TakenImage | undefined> {
  const key = imageKey();
  const bytes = key === undefined ? undefined : await contents.image();
  if (key === undefined || !bytes) return undefined;
  const part = await encodeImage(id, key, { position, bytes }, pause);
  return { part, listing: { position, size: bytes.length, key, backlog } };
}

/** Saves the controller's image, so that the next open has little of the journal to replay. */
export async function saveImage(journal: Journal, queue: SaveQueue, source: Source): Promise<void> {
  const start = await journal.update(() => undefined);
  const { generation } = journal;
  const image = await takeImage(source, start.id, journal.position, backlogOf(journal, start));
  if (!image) return;
  // The image may hold writes that are still on their way to the journal.
  await queue.flush();
  await journal.update((manifest) => {
    const { position, key } = image.listing;
    const overtaken = manifest.image?.key === key && manifest.image.position > position;
    const compacted = manifest.snapshot?.position !== start.snapshot?.position;
    if (journal.generation !== generation || overtaken || compacted) return undefined;
    return { manifest: { ...manifest, image: image.listing }, parts: { image: image.part } };
  });
}

/** The pages of a snapshot. `live` gets the number of their writes at each clock. */
async function takePages(
  contents: WatchedContents,
  live: Map<Clock, number> | undefined,
): Promise<{ pages: Uint8Array[]; size: number; recordSize: number }> {
  const pages: Uint8Array[] = [];
  let [size, weighted] = [0, 0];
  await contents.visit((page) => {
    const line = encodePage(pages.length + 1, page);
    pages.push(line);
    size += line.length;
    // Weighted by bytes, so that a few large records among many small ones still show.
    weighted += line.length * (line.length / (sizeOf(page) || 1));
    if (live) countWrites(page, live);
  });
  for (const page of contents.setAside()) pages.push(encodePage(pages.length + 1, page));
  return { pages, size, recordSize: Math.round(weighted / (size || 1)) };
}

/** Lets go of the entries that a fold stands for, unless sync has moved so that it does not fit. */
function withFold(manifest: Manifest, folding: Folding | undefined): Manifest {
  const { retained = -1 } = manifest;
  const fits =
    folding &&
    retained >= folding.retained &&
    (retained < folding.fold.to || (retained === folding.fold.to && foldOf(manifest)));
  if (!fits) return { ...manifest, folded: undefined };
  return { ...manifest, folded: folding.fold, retained: folding.fold.to };
}

/**
 * Replaces the snapshot and the image, and trims the journal entries that they cover. The entries
 * that sync retains are folded when they are mostly waste, and with `thorough`, when any of it is.
 */
export async function compact(
  journal: Journal,
  queue: SaveQueue,
  source: Source,
  { thorough = false } = {},
): Promise<void> {
  const { contents, pause } = source;
  await queue.flush();
  const start = await journal.update(() => undefined);
  const { generation, position } = journal;
  const retainedEntries = position - (start.retained ?? position);
  const stored = backlogOf(journal, start) + (start.snapshot?.size ?? 0);
  const live = retainedEntries > 0 || foldOf(start) ? new Map<Clock, number>() : undefined;
  const { pages, size, recordSize } = await takePages(contents, live);

  let folding: Folding | undefined;
  let isDamaged = false;
  if (live && (thorough || foldOf(start) || stored > 2 * size || retainedEntries > MOST_RETAINED)) {
    folding = await foldRetained(journal, position, live, pause).catch((error: unknown) => {
      isDamaged = codeOf(error) === 'storage-damaged';
      if (isDamaged) return undefined;
      throw error;
    });
  }
  const header = { unsent: folding?.unsent };
  const snapshot = await encodeSnapshot(start.id, position, pages.splice(0), pause, header);
  await pause();
  const backlog = journal.totals.between(position).weight;
  const image = await takeImage(source, start.id, journal.position, backlog);
  // The pages may hold parts of later transactions, which the journal must be able to complete.
  await queue.flush();
  let isOvertaken = false;
  await journal.update((current) => {
    isOvertaken = journal.generation !== generation || (current.snapshot?.position ?? 0) > position;
    if (isOvertaken) return undefined;
    const manifest = withTrim({
      ...withFold(current, folding),
      snapshot: { position, size: snapshot.length, recordSize },
      image: image?.listing,
      // Sync then sends the whole state.
      ...(isDamaged && { retained: undefined }),
    });
    // A crash may have left entries that an earlier manifest had trimmed.
    return { manifest, parts: { snapshot, image: image?.part ?? null }, trim: manifest.trimmed };
  });
  if (isOvertaken && thorough) await compact(journal, queue, source, { thorough });
}

/** Checks what opening from an image does not read, and gives a sentence for each damaged piece. */
export function findDamage(journal: Journal, pause: Pause): Promise<string[]> {
  return journal.connector.use(async (connection) => {
    const view = await connection.read({ after: 0, until: journal.position, part: 'snapshot' });
    journal.observe(connection, view.manifest);
    const { manifest } = journal;
    if (!manifest) return [];
    const found = view.entries
      .filter(({ position, bytes }) => position > manifest.trimmed && !isIntact(bytes))
      .map(({ position }) => entryProblem(position, connection.describe('journal')));
    if (!manifest.snapshot) return found;
    const place = connection.describe('snapshot');
    return found.concat(await checkSnapshot(view.part, manifest, place, pause));
  });
}
