import type { Change, ChangeSet, Json } from '../changes/change-set.ts';
import { seal, unseal } from '../encoding/lines.ts';
import { joinChangeSets } from '../journal/contents.ts';
import { TAKE_BACK_FORMAT } from '../journal/manifest.ts';
import type { SaveQueue } from '../journal/save-queue.ts';
import { storageFailure } from '../storage/failures.ts';

/** Writes that a server has not stored, and what it holds in their place. */
export interface TakeBack {
  /** They are removed by their clocks, so later writes to the same records stay. By default, all are. */
  readonly voids?: readonly Change[];
  /** It is merged in the same transaction. */
  readonly state: readonly Change[];
  /** Those of the writes that are set aside, to be written again if their records come back. */
  readonly aside?: { readonly changes: readonly Change[]; readonly until: number };
  /** It comes back from the outbox, as the `label` of a change set that is not to be sent. */
  readonly label: Json;
}

/** What sync needs to act on a refusal. */
export interface TakingBack {
  /**
   * Takes writes back in every tab, as one journal entry, and resolves once that is saved. The
   * storage moves to a format that tabs of the first release do not open.
   */
  takeBack(takeBack: TakeBack): Promise<void>;
  /** Whether this storage has ever taken writes back, as far as this tab has read. */
  hasTakenBack(): boolean;
  /**
   * Saves a value that is too large for a note, under a name of 64 hexadecimal digits. It stays for
   * as long as a note holds that name, as does any blob whose hash a note holds.
   */
  attach(name: string, value: object): Promise<void>;
  /** Reads what `attach` saved, unless that is gone or damaged. */
  readAttachment(name: string): Promise<object | undefined>;
}

function saveFailed(error: unknown): never {
  throw storageFailure(error, 'save-failed');
}

export function takingBack(queue: SaveQueue): TakingBack {
  const { journal } = queue;
  return {
    async takeBack({ voids: named, state, aside, label }) {
      // A tab that does not know the entry would go on showing the writes, and put them in a snapshot.
      await journal
        .update((manifest) =>
          journal.takesBack ? undefined : { manifest: { ...manifest, format: TAKE_BACK_FORMAT } },
        )
        .catch(saveFailed);
      const voids = named ?? joinChangeSets(queue.contents.emit()).changes;
      const changeSets = [{ changes: state, voids, label }, aside && { ...aside, label }];
      await queue.merge(changeSets.filter(Boolean) as ChangeSet[], { local: true });
    },
    hasTakenBack: () => journal.takesBack,
    attach: (name, value) =>
      journal.connector
        .use((connection) => connection.writeBlob(name, seal(value)))
        .catch(saveFailed),
    async readAttachment(name) {
      const bytes = await journal.connector.use((connection) => connection.readBlob(name));
      return bytes && unseal(bytes);
    },
  };
}
