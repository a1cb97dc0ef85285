import type { ChangeSet } from '../changes/change-set.ts';
import { FORMAT } from '../encoding/lines.ts';
import type { Platform } from '../platform.ts';
import { damaged, gapProblem, storageFailure } from '../storage/failures.ts';
import { memoryStorage } from '../storage/memory.ts';
import type {
  PartName,
  StorageCommit,
  StorageConnection,
  StorageView,
  StoreStorage,
} from '../storage/storage.ts';
import { createConnector, type Connector } from './connector.ts';
import { checkRun, decodeEntry, encodeEntry, readEntry, type Entry } from './entries.ts';
import { decodeManifest, encodeManifest, type Manifest } from './manifest.ts';
import { decodeSnapshot } from './snapshot.ts';
import { Totals, type Sum } from './totals.ts';

/** Replaying an entry costs about as much as this many more bytes would. */
const ENTRY_WEIGHT = 256;

/** What the journal asks of the rest of the store, and tells it. */
export interface JournalHost {
  readonly platform: Platform;
  readonly schemaVersion: number;
  merge(changeSets: readonly ChangeSet[]): void;
  /** Another tab may have written. */
  behind(): void;
  /** The journal has new entries, of this tab or of another. */
  grew(): void;
  manifestChanged(manifest: Manifest, previous: Manifest | undefined): void;
  wiped(): void;
}

/** A new manifest, and what must be committed with it. */
export type Revision = Pick<StorageCommit, 'parts' | 'removeBlobs'> & { manifest: Manifest };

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
    this.connector = createConnector(storage ?? memoryStorage(), {
      changed: () => host.behind(),
      dropped: () => (this.verified = false),
    });
  }

  /** The contents hold every entry up to here. */
  get position(): number {
    return this.totals.end;
  }

  /** Whether a newer version of the app has opened the data. */
  get isOutdated(): boolean {
    return (this.manifest?.schemaVersion ?? 0) > this.host.schemaVersion;
  }

  /** What an entry of some size adds to the totals. */
  sumOf({ local }: Entry, size: number): Sum {
    return { weight: size + ENTRY_WEIGHT, local, localBytes: local > 0 ? size : 0 };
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
  append(entry: Uint8Array, sum: Sum, generation: number): Promise<boolean> {
    return this.connector.use(async (connection) => {
      if (!this.verified || !this.manifest) await this.revise(connection, () => undefined);
      if (this.generation !== generation) return false;
      const { position, manifest } = await connection.append(entry);
      this.observe(connection, manifest);
      if (this.generation !== generation) return false;
      if (position <= this.position) {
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
      const { position } = await connection.append(encodeEntry(false, []));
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
      if (this.generation !== generation || this.isBehindTrim() !== needsSnapshot) continue;
      this.absorb(connection, view);
      if (!needsSnapshot || !part) return view;
    }
  }

  /** Takes note of a manifest that was read, and of the wipe that it may reveal. */
  observe(connection: StorageConnection, text: string | undefined): void {
    if (text === this.manifestText) return;
    const previous = this.manifest;
    const manifest =
      text === undefined ? undefined : decodeManifest(text, connection.describe('manifest'));
    this.manifest = manifest;
    this.manifestText = text;
    if (previous && (manifest?.id !== previous.id || manifest.revision < previous.revision)) {
      this.generation++;
      this.totals = new Totals();
      this.own.clear();
      this.host.wiped();
    }
    if (!manifest) return;
    this.totals.trim(manifest.trimmed);
    this.host.manifestChanged(manifest, previous);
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
      if (own) return own;
      const entry = decodeEntry(stored, place);
      for (const changeSet of entry.changeSets) changeSets.push(changeSet);
      return this.sumOf(entry, stored.bytes.length);
    });
    if (changeSets.length > 0) this.host.merge(changeSets);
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
      const revision = current
        ? change(current, view.part)
        : { manifest: await this.firstManifest(connection) };
      if (!revision) return current as Manifest;
      const manifest = { ...revision.manifest, revision: revision.manifest.revision + 1 };
      const text = encodeManifest(manifest);
      const trim = current && manifest.trimmed > current.trimmed ? manifest.trimmed : undefined;
      const expected = this.manifestText;
      if (!(await connection.commit({ ...revision, expected, manifest: text, trim }))) continue;
      this.observe(connection, text);
      if (current) return manifest;
    }
  }

  private async firstManifest(connection: StorageConnection): Promise<Manifest> {
    const { platform, schemaVersion } = this.host;
    // An emptied database goes on counting where it was, and only an entry reveals where that is.
    const { position } = await connection.append(encodeEntry(false, []));
    const id = [platform.now(), platform.random() * 2 ** 32, this.generation]
      .map((value) => Math.floor(value).toString(36))
      .join('-');
    return { format: FORMAT, id, revision: 0, schemaVersion, trimmed: position, notes: {} };
  }
}
