import { storageFailure } from '../storage/failures.ts';
import type { StorageView } from '../storage/storage.ts';
import type { Contents, PersistenceOptions } from './contract.ts';
import { decodeImage } from './image.ts';
import type { Journal } from './journal.ts';

function unreadable(error: unknown): never {
  throw storageFailure(error, 'storage-unavailable');
}

/**
 * Opens the contents from the image where there is a good one, and brings them up to the end of
 * the journal. `opened` gets them before anything is merged.
 */
export async function loadContents(
  journal: Journal,
  { imageKey, load }: PersistenceOptions,
  opened: (contents: Contents) => void,
): Promise<{ fromImage: boolean }> {
  const { connector } = journal;
  const image = await connector
    .use(async (connection) => {
      const view = await connection.read({ part: imageKey === undefined ? undefined : 'image' });
      journal.observe(connection, view.manifest);
      if (!view.part || !journal.manifest || imageKey === undefined) return undefined;
      return decodeImage(view.part, journal.manifest, imageKey);
    })
    .catch(unreadable);

  let tail: Promise<StorageView | undefined> | undefined;
  let contents: Contents | undefined;
  if (image) {
    // The journal beyond the image is read while the controller opens it.
    tail = connector.use((connection) => connection.read({ after: image.position }));
    tail = tail.catch(() => undefined);
    contents = await load(image.bytes).catch(() => undefined);
  }
  const fromImage = contents !== undefined;
  if (image && fromImage) journal.position = image.position;
  contents ??= await load(undefined);
  if (journal.manifest) contents.identify(journal.manifest.id);
  opened(contents);

  const early = fromImage ? await tail : undefined;
  await connector.use((connection) => journal.pull(connection, undefined, early)).catch(unreadable);
  return { fromImage };
}
