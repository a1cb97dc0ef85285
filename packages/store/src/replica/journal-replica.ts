import { KeelsonError } from '@keelson/errors';
import type { OnError } from '@keelson/live';
import type { BlobSource, BlobStore } from '../blobs/blob-store.ts';
import type { ChangeSet, Json } from '../changes/change-set.ts';
import type { Clock } from '../changes/clock.ts';
import { parseChangeSet } from '../changes/parse.ts';
import { checksum } from '../encoding/checksum.ts';
import { foldAt, readUnsent } from '../journal/folding.ts';
import type { Journal, Revision } from '../journal/journal.ts';
import { withTrim, type Manifest } from '../journal/manifest.ts';
import type { SaveQueue } from '../journal/save-queue.ts';
import { codeOf, storageFailure } from '../storage/failures.ts';
import { readOutbox } from './outbox.ts';
import type { OutboxPage, Replica, ReplicaEvent } from './replica.ts';

/** The clocks of the unsent writes that are folded, and the position that they reach. */
interface Folded {
  readonly clocks: ReadonlySet<Clock>;
  readonly end: number;
}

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

/** The contents hold what a damaged entry did, so the whole state can be sent in its place. */
function unlessDamaged(error: unknown): undefined {
  if (codeOf(error) !== 'storage-damaged') throw error;
}

function expectArgument(isValid: boolean, method: string, what: string): void {
  if (!isValid)
    throw new KeelsonError('replica-argument-invalid', `replica.${method} takes ${what}.`);
}

/** The `Replica` of an open store. */
export class JournalReplica implements Replica {
  private readonly listeners = new Set<{ listener: (event: ReplicaEvent) => void }>();
  private readonly journal: Journal;

  constructor(
    readonly queue: SaveQueue,
    private readonly blobs: BlobStore,
    private readonly onError: OnError,
  ) {
    this.journal = queue.journal;
  }

  async merge(changeSets: readonly ChangeSet[]): Promise<void> {
    expectArgument(Array.isArray(changeSets), 'merge', 'a list of change sets');
    try {
      await this.queue.merge(changeSets, { local: false });
    } catch (error) {
      // Sync has checked what it merges, so a fault is looked for only once one has shown.
      if (error instanceof TypeError) changeSets.forEach((changeSet) => parseChangeSet(changeSet));
      throw error;
    }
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
    const { after: asked, maxBytes } = { ...options };
    const isValid = typeof asked === 'number' && typeof maxBytes === 'number';
    expectArgument(isValid, 'outbox', 'the numbers { after, maxBytes }');
    const { journal, queue } = this;
    if (journal.isVolatile && !queue.keepsOutbox) return undefined;
    await queue.flush();
    const found = await journal.connector
      .use<OutboxPage | Folded | undefined>(async (connection) => {
        await journal.pull(connection);
        const { manifest } = journal;
        if (!manifest) return undefined;
        const offset = offsetOf(manifest);
        const isWhole = !manifest.snapshot && !journal.isVolatile;
        const after = asked === 0 && isWhole ? manifest.trimmed : asked - offset;
        const fold = foldAt(manifest, after);
        if (fold?.count && maxBytes > 0) {
          const unsent = await readUnsent(connection, fold);
          return unsent && { clocks: new Set(unsent.clocks), end: fold.to + offset };
        }
        const page = await readOutbox(journal, connection, {
          after: fold?.to ?? after,
          maxBytes,
        }).catch(unlessDamaged);
        if (!page || !fold?.count) return page && { ...page, position: page.position + offset };
        return { changeSets: [], position: asked, remaining: fold.count + page.remaining };
      })
      .catch((error: unknown) => {
        throw storageFailure(error, 'storage-unavailable');
      });
    return found && 'clocks' in found ? this.foldedPage(found) : found;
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
      if (foldAt(manifest, own)) return undefined;
      const isKnown = own >= manifest.trimmed && own <= journal.position;
      return this.retaining(manifest, isKnown ? own : manifest.trimmed);
    });
  }

  async readNote(name: string): Promise<Json | undefined> {
    expectArgument(typeof name === 'string', 'readNote', 'the name of a note');
    const { journal } = this;
    await journal.catchUp();
    return structuredClone(noteOf(journal.manifest, name));
  }

  async updateNote(
    name: string,
    update: (note: Json | undefined) => Json | undefined,
  ): Promise<Json | undefined> {
    const isValid = typeof name === 'string' && typeof update === 'function';
    expectArgument(isValid, 'updateNote', 'the name of a note and a function');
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
    expectArgument(typeof listener === 'function', 'watch', 'a function');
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

  /** Tells every listener that the store is closed, which is the last that they hear. */
  announceClosing(): void {
    this.announce({ kind: 'closed' });
    this.listeners.clear();
  }

  /** Tells every listener of the notes that differ between two manifests. */
  announceNotes(manifest: Manifest, previous: Manifest | undefined): void {
    for (const name of Object.keys({ ...previous?.notes, ...manifest.notes })) {
      if (!isSame(noteOf(manifest, name), noteOf(previous, name))) {
        this.announce({ kind: 'note', name });
      }
    }
  }

  /** What is left of folded entries, and all later ones, which complete what they overwrote. */
  private async foldedPage({ clocks, end }: Folded): Promise<OutboxPage | undefined> {
    // Even when nothing is left, there are transactions to acknowledge.
    const left: ChangeSet[] = [{ changes: [] }];
    await this.queue.contents.visit((page) => {
      const changes = page.changes.filter(({ clock }) => clocks.has(clock));
      if (changes.length > 0) left.push({ changes });
    });
    const later = await this.outbox({ after: end, maxBytes: Infinity });
    return later && { ...later, changeSets: left.concat(later.changeSets), folded: true };
  }

  /** With no storage, earlier writes were not journalled, so no earlier position may be served. */
  private async beginOutbox(): Promise<void> {
    const { journal, queue } = this;
    if (!journal.isVolatile || queue.keepsOutbox) return;
    queue.keepsOutbox = true;
    await journal.skip();
  }

  private retaining(manifest: Manifest, retained: number | undefined): Revision | undefined {
    if (manifest.retained === retained && !manifest.folded) return undefined;
    const next = { ...manifest, retained, folded: undefined };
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
