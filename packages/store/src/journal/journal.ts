import type { KeelsonError } from '@keelson/errors';
import { FORMAT } from '../encoding/lines.ts';
import type { Platform } from '../platform.ts';
import { codeOf, damaged, gapProblem, storageFailure } from '../storage/failures.ts';
import { memoryStorage } from '../storage/memory.ts';
import type {
  PartName,
  StorageCommit,
  StorageConnection,
  StorageView,
  StoreStorage,
} from '../storage/storage.ts';
import { createConnector, type Connector } from './connector.ts';
import type { Journalled } from './contents.ts';
import { withDeadlines } from './deadlines.ts';
import {
  checkRun,
  decodeEntry,
  deletedIn,
  emptyEntry,
  encodeEntry,
  readEntry,
  type Draft,
  type Entry,
} from './entries.ts';
import { markErased, reopen } from './erasure.ts';
import { decodeManifest, encodeManifest, TAKE_BACK_FORMAT, type Manifest } from './manifest.ts';
import { decodeSnapshot } from './snapshot.ts';
import { Tenancy } from './tenancy.ts';
import { Totals, type Sum } from './totals.ts';
import { STRAY, weigh } from './weights.ts';

/** What the journal asks of the rest of the store, and tells it. */
export interface JournalHost {
  readonly platform: Platform;
  readonly schemaVersion: number;
  /** With `afresh`, they are all that is saved, and the contents may hold writes that were taken back. */
  merge(changeSets: readonly Journalled[], afresh: boolean): void;
  /** Another tab may have written. */
  behind(): void;
  /** The journal has new entries, of this tab or of another. */
  grew(): void;
  manifestChanged(manifest: Manifest, previous: Manifest | undefined): void;
  wiped(): void;
  /** The storage is not this data's any more, and the journal will never use it again. */
  refused(error: KeelsonError): void;
}

/** A new manifest, and what must be committed with it. */
export type Revision = Pick<StorageCommit, 'parts' | 'removeBlobs' | 'trim'> & {
  manifest: Manifest;
};

/** One tab's place in the journal that all tabs share. */
export class Journal {
  /** As last read. There is none in a storage that is new or was just wiped. */
  manifest: Manifest | undefined;
  /** Counts wipes. Positions mean something only within one generation. */
  generation = 0;
  /** Of the entries up to `position` that this tab has seen. */
  totals = new Totals();
  /** The store has no storage, and its journal is only an outbox for sync. */
  readonly isVolatile: boolean;
  readonly connector: Connector;
  readonly tenancy: Tenancy;
  private manifestText: string | undefined;
  /** A new connection may lead to other data, so it must be read before it is written. */
  private verified = false;
  /** This tab's entries beyond `position`, which need no merging. */
  private readonly own = new Map<number, Sum>();
  private waitingCatchUp: Promise<void> | undefined;

  constructor(
    storage: StoreStorage | undefined,
    private readonly host: JournalHost,
  ) {
    this.isVolatile = storage === undefined;
    this.tenancy = new Tenancy(host.refused);
    this.connector = createConnector(
      storage ? withDeadlines(storage, host.platform) : memoryStorage(),
      {
        changed: () => host.behind(),
        dropped: () => (this.verified = false),
        refusal: () => this.tenancy.refusal,
      },
    );
  }

  /** The contents hold every entry up to here. */
  get position(): number {
    return this.totals.end;
  }

  /** Whether a newer version of the app has opened the data. */
  get isOutdated(): boolean {
    return (this.manifest?.schemaVersion ?? 0) > this.host.schemaVersion;
  }

  /** Whether entries may take writes back. Then all tabs must merge all of them, and in order. */
  get takesBack(): boolean {
    return this.manifest?.format === TAKE_BACK_FORMAT;
  }

  /** Whether an entry would go to the storage now, although that is busy with other requests. */
  get canOverlap(): boolean {
    return this.isWritable && this.connector.overlappable() !== undefined;
  }

  /** What a stored entry adds to the totals. */
  sumOf({ local, storage = this.tenancy.id, changeSets }: Entry, size: number): Sum {
    if (storage !== this.tenancy.id) return STRAY;
    return weigh({ local, deleted: deletedIn(changeSets) }, size, this.manifest);
  }

  /** Merges what other tabs have saved. */
  catchUp(): Promise<void> {
    return (this.waitingCatchUp ??= this.connector
      .use(async (connection) => {
        this.waitingCatchUp = undefined;
        await this.pull(connection);
      })
      .catch((error: unknown) => {
        this.waitingCatchUp = undefined;
        throw storageFailure(error, 'storage-unavailable');
      }));
  }

  /** Saves an entry. `false` means that the storage was wiped since `generation`. */
  append(draft: Draft, generation: number): Promise<boolean> {
    const send = async (connection: StorageConnection) => {
      const known = this.manifestText;
      const entry = encodeEntry(draft, this.tenancy.id as string);
      return {
        known,
        sum: weigh(draft, entry.length, this.manifest),
        ...(await connection.append(entry)),
      };
    };
    const busy = this.canOverlap && this.generation === generation && this.connector.overlappable();
    let ahead = busy ? send(busy) : undefined;
    ahead?.catch(() => {});
    return this.connector.use(async (connection) => {
      const early = ahead;
      ahead = undefined;
      if (!early && !this.isWritable) await this.revise(connection, () => undefined);
      if (this.generation !== generation) return false;
      const { position, manifest, known, sum } = await (early ?? send(connection));
      // The manifest that an early append met may be older than one that has been read since.
      if (!early) this.observe(connection, manifest);
      else if (manifest !== known) await this.pull(connection);
      if (this.generation !== generation) return false;
      if (position <= this.position) {
        if (early) return true;
        throw damaged(gapProblem(position, this.position, connection.describe('journal')));
      }
      if (position === this.position + 1) this.totals.push(sum);
      else {
        this.own.set(position, sum);
        this.host.behind();
      }
      this.host.grew();
      return true;
    });
  }

  /** Marks the storage as erased. It ends by rejecting with the refusal that every tab then meets. */
  erase(): Promise<never> {
    return this.connector.use(async (connection) => {
      for (;;) {
        const { manifest } = await connection.read({});
        try {
          this.observe(connection, manifest);
        } catch (error) {
          if (codeOf(error) !== 'storage-damaged') throw error;
        }
        await markErased(connection, manifest, this.newId());
      }
    });
  }

  /**
   * Catches up, and commits what `change` makes of the manifest and a part. `change` is called again
   * when another tab commits first.
   */
  update(
    change: (manifest: Manifest, part: Uint8Array | undefined) => Revision | undefined,
    part?: PartName,
  ): Promise<Manifest> {
    return this.connector.use((connection) => this.revise(connection, change, part));
  }

  /** Trims a journal that no other tab shares past its end, so that no earlier position is valid. */
  skip(): Promise<Manifest> {
    return this.connector.use(async (connection) => {
      const { position } = await connection.append(emptyEntry());
      return this.revise(connection, (manifest) => ({
        manifest: { ...manifest, trimmed: position, retained: position },
      }));
    });
  }

  /** Catches up, within a turn of the connector. `early` is a read after `position`, made ahead. */
  async pull(
    connection: StorageConnection,
    part?: PartName,
    early?: StorageView,
  ): Promise<StorageView> {
    for (; ; early = undefined) {
      const { generation } = this;
      const needsSnapshot = this.isBehindTrim();
      const query = { after: this.position, part: needsSnapshot ? 'snapshot' : part } as const;
      const view = early ?? (await connection.read(query));
      this.observe(connection, view.manifest);
      if (this.manifest?.erasure === 'begun') {
        await reopen(connection, this.host.schemaVersion);
        continue;
      }
      if (this.generation !== generation || this.isBehindTrim() !== needsSnapshot) continue;
      this.absorb(connection, view);
      if (!needsSnapshot || !part) return view;
    }
  }

  /**
   * Takes note of a manifest that was read, and of the wipe that it may reveal.
   *
   * @throws `storage-erased` or `storage-owner-changed`
   */
  observe(connection: StorageConnection, text: string | undefined): void {
    if (text === this.manifestText) return;
    const previous = this.manifest;
    const manifest =
      text === undefined ? undefined : decodeManifest(text, connection.describe('manifest'));
    const isWiped =
      !!previous && (manifest?.id !== previous.id || manifest.revision < previous.revision);
    this.tenancy.checkErasure(manifest);
    if (isWiped) {
      this.generation++;
      this.totals = new Totals();
      this.own.clear();
    }
    // After the wipe is counted, so that what is in memory counts as unsaved if this refuses.
    this.tenancy.observe(manifest, isWiped);
    this.manifest = manifest;
    this.manifestText = text;
    if (isWiped) this.host.wiped();
    if (!manifest) return;
    this.totals.trim(manifest.trimmed);
    this.host.manifestChanged(manifest, previous);
  }

  private get isWritable(): boolean {
    const { owesOwner, refusal } = this.tenancy;
    return this.verified && this.manifest !== undefined && !owesOwner && !refusal;
  }

  private isBehindTrim(): boolean {
    return this.manifest?.snapshot !== undefined && this.position < this.manifest.trimmed;
  }

  private absorb(connection: StorageConnection, view: StorageView): void {
    const { manifest } = this;
    const place = connection.describe('journal');
    if (view.damage?.length) throw damaged(...view.damage);
    if (!manifest) {
      const holdsData = view.entries.some(({ bytes }) => readEntry(bytes)?.changeSets.length !== 0);
      if (this.generation === 0 && (holdsData || view.hasSnapshot)) {
        throw damaged(`Nothing is left of ${connection.describe('manifest')}.`);
      }
      return;
    }
    if (manifest.snapshot && !view.hasSnapshot) {
      throw damaged(`Nothing is left of ${connection.describe('snapshot')}.`);
    }
    const snapshot = this.isBehindTrim()
      ? decodeSnapshot(view.part, manifest, connection.describe('snapshot'))
      : undefined;
    const from = Math.max(this.position, manifest.trimmed, snapshot?.position ?? 0);
    const end = Math.max(view.last, manifest.trimmed);
    const known = Math.max(from, manifest.image?.position ?? 0, manifest.retained ?? 0);
    if (end < known) throw damaged(gapProblem(end + 1, known, place));
    const entries = view.entries.filter(({ position }) => position > from);
    checkRun(entries, from, place);

    // A snapshot may hold parts of later transactions, so it is merged together with them.
    const changeSets = snapshot?.pages ?? [];
    const sums = entries.map((stored) => {
      const own = this.own.get(stored.position);
      if (own && !this.takesBack) return own;
      const entry = decodeEntry(stored, manifest, place);
      for (const changeSet of entry.changeSets) changeSets.push(changeSet);
      return this.sumOf(entry, stored.bytes.length);
    });
    const afresh = !!snapshot && this.takesBack;
    if (afresh || changeSets.length > 0) this.host.merge(changeSets, afresh);
    if (from > this.position) this.totals = new Totals(from);
    for (const sum of sums) this.totals.push(sum);
    for (const position of this.own.keys())
      if (position <= this.position) this.own.delete(position);
    this.verified = true;
    if (changeSets.length > 0) this.host.grew();
  }

  private async revise(
    connection: StorageConnection,
    change: (manifest: Manifest, part: Uint8Array | undefined) => Revision | undefined,
    part?: PartName,
  ): Promise<Manifest> {
    for (;;) {
      const view = await this.pull(connection, part);
      const current = this.manifest;
      // What the storage lacks after a wipe is committed first, by itself.
      const isPrepared = current && !this.tenancy.owesOwner;
      const revision: Revision | undefined = isPrepared
        ? change(current, view.part)
        : { manifest: this.tenancy.withOwner(current ?? (await this.firstManifest(connection))) };
      if (!revision) return current as Manifest;
      const manifest = { ...revision.manifest, revision: revision.manifest.revision + 1 };
      const text = encodeManifest(manifest);
      const trim = current && manifest.trimmed > current.trimmed ? manifest.trimmed : undefined;
      const expected = this.manifestText;
      if (!(await connection.commit({ trim, ...revision, expected, manifest: text }))) continue;
      this.observe(connection, text);
      if (isPrepared) return this.manifest as Manifest;
    }
  }

  private async firstManifest(connection: StorageConnection): Promise<Manifest> {
    // An emptied database goes on counting where it was, and only an entry reveals where that is.
    const { position: trimmed } = await connection.append(emptyEntry());
    const { schemaVersion } = this.host;
    return { format: FORMAT, id: this.newId(), revision: 0, schemaVersion, trimmed, notes: {} };
  }

  private newId(): string {
    const { platform } = this.host;
    return [platform.now(), platform.random() * 2 ** 32, this.generation]
      .map((value) => Math.floor(value).toString(36))
      .join('-');
  }
}
