import type { OnError } from '@keelson/live';
import type { BlobSource, BlobStore } from '../blobs/blob-store.ts';
import type { ChangeSet, Json } from '../changes/change-set.ts';
import { checksum } from '../encoding/checksum.ts';
import type { Journal, Revision } from '../journal/journal.ts';
import { withTrim, type Manifest } from '../journal/manifest.ts';
import type { SaveQueue } from '../journal/save-queue.ts';
import { storageFailure } from '../storage/failures.ts';
import { readOutbox } from './outbox.ts';
import type { OutboxPage, Replica, ReplicaEvent } from './replica.ts';

/**
 * What is added to the positions that sync sees. It differs for each life of a storage, so that a
 * position from before a wipe is never taken for one after it.
 */
function offsetOf({ id }: Manifest): number {
  return parseInt(checksum(new TextEncoder().encode(id)).slice(0, 5), 16) * 2 ** 32;
}

function noteOf(manifest: Manifest | undefined, name: string): Json | undefined {
  return manifest && Object.hasOwn(manifest.notes, name) ? manifest.notes[name] : undefined;
}

function isSame(a: Json | undefined, b: Json | undefined): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** The `Replica` of an open store. */
export class JournalReplica implements Replica {
  private readonly listeners = new Set<{ listener: (event: ReplicaEvent) => void }>();
  private readonly journal: Journal;

  constructor(
    private readonly queue: SaveQueue,
    private readonly blobs: BlobStore,
    private readonly onError: OnError,
  ) {
    this.journal = queue.journal;
  }

  merge(changeSets: readonly ChangeSet[]): Promise<void> {
    return this.queue.merge(changeSets, { local: false });
  }

  async emit(): Promise<{ position: number; pages: Iterable<ChangeSet> }> {
    const { journal, queue } = this;
    await this.beginOutbox();
    await queue.flush();
    const manifest = await this.update((current) => this.retaining(current, journal.position));
    return {
      position: offsetOf(manifest) + Number(manifest.retained),
      pages: queue.contents.emit(),
    };
  }

  async outbox(options: { after: number; maxBytes: number }): Promise<OutboxPage | undefined> {
    const { journal, queue } = this;
    if (journal.isVolatile && !queue.keepsOutbox) return undefined;
    await queue.flush();
    return journal.connector.use(async (connection) => {
      await journal.pull(connection);
      if (!journal.manifest) return undefined;
      const offset = offsetOf(journal.manifest);
      const { snapshot, trimmed } = journal.manifest;
      const isWhole = !snapshot && !journal.isVolatile;
      const after = options.after === 0 && isWhole ? trimmed : options.after - offset;
      const page = await readOutbox(journal, connection, { after, maxBytes: options.maxBytes });
      return page && { ...page, position: page.position + offset };
    });
  }

  async retain(position: number | undefined): Promise<void> {
    const { journal, queue } = this;
    if (position !== undefined) await this.beginOutbox();
    else if (journal.isVolatile) {
      queue.keepsOutbox = false;
      await queue.flush();
    }
    await this.update((manifest) => {
      if (position === undefined) return this.retaining(manifest, undefined);
      const own = position - offsetOf(manifest);
      const isKnown = own >= manifest.trimmed && own <= journal.position;
      return this.retaining(manifest, isKnown ? own : manifest.trimmed);
    });
  }

  async readNote(name: string): Promise<Json | undefined> {
    const { journal } = this;
    await journal.catchUp();
    return structuredClone(noteOf(journal.manifest, name));
  }

  async updateNote(
    name: string,
    update: (note: Json | undefined) => Json | undefined,
  ): Promise<Json | undefined> {
    let thrown: { error: unknown } | undefined;
    const manifest = await this.update((current) => {
      const held = noteOf(current, name);
      try {
        const note = update(structuredClone(held));
        if (isSame(note, held)) return undefined;
        return { manifest: { ...current, notes: { ...current.notes, [name]: note as Json } } };
      } catch (error) {
        // It is the caller's own error, and must not come back as a failure to save.
        thrown = { error };
        return undefined;
      }
    });
    if (thrown) throw thrown.error;
    return structuredClone(noteOf(manifest, name));
  }

  watch(listener: (event: ReplicaEvent) => void): () => void {
    const subscription = { listener };
    this.listeners.add(subscription);
    return () => void this.listeners.delete(subscription);
  }

  readBlob(hash: string): Promise<Uint8Array | undefined> {
    return this.blobs.read(hash);
  }

  setBlobSource(source: BlobSource | undefined): void {
    this.blobs.source = source;
  }

  /** Tells every listener. */
  announce(event: ReplicaEvent): void {
    for (const { listener } of this.listeners) {
      try {
        listener(event);
      } catch (error) {
        this.onError(error);
      }
    }
  }

  /** Tells every listener of the notes that differ between two manifests. */
  announceNotes(manifest: Manifest, previous: Manifest | undefined): void {
    for (const name of Object.keys({ ...previous?.notes, ...manifest.notes })) {
      if (!isSame(noteOf(manifest, name), noteOf(previous, name))) {
        this.announce({ kind: 'note', name });
      }
    }
  }

  /** With no storage, earlier writes were not journalled, so no earlier position may be served. */
  private async beginOutbox(): Promise<void> {
    const { journal, queue } = this;
    if (!journal.isVolatile || queue.keepsOutbox) return;
    queue.keepsOutbox = true;
    await journal.skip();
  }

  private retaining(manifest: Manifest, retained: number | undefined): Revision | undefined {
    if (manifest.retained === retained) return undefined;
    const next = { ...manifest, retained };
    if (this.journal.isVolatile) return { manifest: withTrim(next, this.journal.position) };
    // Trimming rewrites a journal file, so it waits until all that the snapshot covers can go.
    const isSent = (retained ?? Infinity) >= (manifest.snapshot?.position ?? 0);
    return { manifest: isSent ? withTrim(next) : next };
  }

  /** A note may speak of data, such as a cursor does, so after a wipe the data is saved first. */
  private async update(change: (manifest: Manifest) => Revision | undefined): Promise<Manifest> {
    const { journal, queue } = this;
    for (;;) {
      let postponed = false;
      const manifest = await journal
        .update((current) => {
          postponed = queue.owesWholeState;
          return postponed ? undefined : change(current);
        })
        .catch((error: unknown) => {
          throw storageFailure(error, 'save-failed');
        });
      if (!postponed) return manifest;
      await queue.flush();
    }
  }
}
