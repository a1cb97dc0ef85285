import { codeOf, storageFailure } from '../storage/failures.ts';
import type { StorageConnection, StorageView } from '../storage/storage.ts';
import type { Contents } from './contents.ts';
import { decodeImage } from './image.ts';
import type { Journal } from './journal.ts';
import { Totals } from './totals.ts';

function unreadable(error: unknown): never {
  throw storageFailure(error, 'storage-unavailable');
}

/** The image is a cache, so one that cannot be read counts as missing. */
function readImage(connection: StorageConnection): Promise<StorageView> {
  return connection.read({ part: 'image' }).catch((error: unknown) => {
    if (codeOf(error) === 'storage-unavailable') throw error;
    return connection.read({});
  });
}

/** Contents that are open, and have yet to merge the journal. */
export interface Opening {
  readonly contents: Contents;
  readonly fromImage: boolean;
  /** Brings the contents up to the end of the journal. */
  replay(): Promise<unknown>;
}

/** Opens the contents, from the image where there is a good one. */
export async function openContents(
  journal: Journal,
  imageKey: string | undefined,
  load: (image: Uint8Array | undefined) => Promise<Contents>,
): Promise<Opening> {
  const { connector } = journal;
  const image = await connector
    .use(async (connection) => {
      const view = await (imageKey === undefined ? connection.read({}) : readImage(connection));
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
  if (image && fromImage) journal.totals = new Totals(image.position);
  contents ??= await load(undefined);
  return {
    contents,
    fromImage,
    async replay() {
      const early = fromImage ? await tail : undefined;
      const pulled = connector.use((connection) => journal.pull(connection, undefined, early));
      return pulled.catch(unreadable);
    },
  };
}
