import { isIntact } from '../encoding/lines.ts';
import type { Pause } from '../encoding/slices.ts';
import { entryProblem } from '../storage/failures.ts';
import type { WatchedContents } from './contents.ts';
import { encodeImage } from './image.ts';
import type { Journal } from './journal.ts';
import { withTrim, type Manifest } from './manifest.ts';
import type { SaveQueue } from './save-queue.ts';
import { checkSnapshot, encodePage, encodeSnapshot } from './snapshot.ts';

/** Beyond this many entries, sending the whole state costs sync less than keeping them does. */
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

/** Replaces the snapshot and the image, and trims the journal entries that they cover. */
export async function compact(journal: Journal, queue: SaveQueue, source: Source): Promise<void> {
  const { contents, pause } = source;
  await queue.flush();
  const start = await journal.update(() => undefined);
  const { generation, position } = journal;
  const pages: Uint8Array[] = [];
  await contents.visit((page) => pages.push(encodePage(pages.length + 1, page)));
  for (const page of contents.setAside()) pages.push(encodePage(pages.length + 1, page));
  const snapshot = await encodeSnapshot(start.id, position, pages.splice(0), pause);
  await pause();
  const image = await takeImage(
    source,
    start.id,
    journal.position,
    journal.totals.between(position).weight,
  );
  // The pages may hold parts of later transactions, which the journal must be able to complete.
  await queue.flush();
  await journal.update((current) => {
    if (journal.generation !== generation) return undefined;
    if (current.snapshot && current.snapshot.position > position) return undefined;
    const abandoned = position - (current.retained ?? position) > MOST_RETAINED;
    const manifest = withTrim({
      ...current,
      snapshot: { position, size: snapshot.length },
      image: image?.listing,
      retained: abandoned ? undefined : current.retained,
    });
    return { manifest, parts: { snapshot, image: image?.part ?? null } };
  });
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
