import { KeelsonError } from '@keelson/errors';
import { entryProblem } from './entries.ts';
import { encodeImage } from './image.ts';
import type { Journal } from './journal.ts';
import { isIntact } from './lines.ts';
import { withTrim, type Manifest } from './manifest.ts';
import { visitPages, type Session } from './session.ts';
import { checkSnapshot, encodePage, encodeSnapshot } from './snapshot.ts';

/** Beyond this many entries, sending the whole state costs sync less than keeping them does. */
const MOST_RETAINED = 100_000;

interface TakenImage {
  readonly part: Uint8Array;
  readonly listing: NonNullable<Manifest['image']>;
}

/** The weight of the journal beyond the snapshot. */
export function backlogOf(journal: Journal, { image, snapshot }: Manifest): number {
  // A tab that opened from the image never saw the entries before it.
  if (image) return image.backlog + journal.weightAfter(image.position);
  return journal.weightAfter(snapshot?.position ?? 0);
}

async function takeImage(
  session: Session,
  manifest: Manifest,
  backlog: number,
): Promise<TakenImage | undefined> {
  const { imageKey: key, journal, platform } = session;
  // An old tab would only take the place of the image that the new version needs.
  if (key === undefined || manifest.schemaVersion > session.schemaVersion) return undefined;
  const { position } = journal;
  const bytes = await session.contents.image();
  if (!bytes) return undefined;
  const part = await encodeImage(manifest.id, key, { position, bytes }, () => platform.pause());
  return { part, listing: { position, size: bytes.length, key, backlog } };
}

/** Saves the controller's image, so that the next open has little of the journal to replay. */
export async function saveImage(session: Session): Promise<void> {
  const { journal, queue } = session;
  const start = await journal.update(() => undefined);
  const { generation } = journal;
  const image = await takeImage(session, start, backlogOf(journal, start));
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
export async function compact(session: Session): Promise<void> {
  const { journal, queue } = session;
  await queue.flush();
  const start = await journal.update(() => undefined);
  const { generation, position } = journal;
  const pages: Uint8Array[] = [];
  await visitPages(session, (page) => pages.push(encodePage(pages.length + 1, page)));
  for (const page of session.contents.setAside()) pages.push(encodePage(pages.length + 1, page));
  const pause = (): Promise<void> => session.platform.pause();
  const snapshot = await encodeSnapshot(start.id, position, pages.splice(0), pause);
  await pause();
  const image = await takeImage(session, start, journal.weightAfter(position));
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

/**
 * Checks what opening from an image does not read. Damage there is mended from memory, now,
 * because on the day that the image is stale there would be nothing to mend it from.
 */
export async function scrub(session: Session): Promise<void> {
  const { journal, platform } = session;
  const problems = await journal.connector.use(async (connection) => {
    const view = await connection.read({ after: 0, until: journal.position, part: 'snapshot' });
    journal.observe(connection, view.manifest);
    const { manifest } = journal;
    if (!manifest) return [];
    const found = view.entries
      .filter(({ position, bytes }) => position > manifest.trimmed && !isIntact(bytes))
      .map(({ position }) => entryProblem(position, connection.describe('journal')));
    if (!manifest.snapshot) return found;
    const place = connection.describe('snapshot');
    return found.concat(await checkSnapshot(view.part, manifest, place, () => platform.pause()));
  });
  if (problems.length === 0) return;
  await compact(session);
  const message = `${problems[0]} Nothing was lost: it has been written again from a good copy.`;
  session.onError(new KeelsonError('storage-damaged', message));
}
