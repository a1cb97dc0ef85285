import { joinInSlices } from '../../encoding/slices.ts';
import { lostBytes } from '../failures.ts';
import type { StorageQuery, StorageView } from '../storage.ts';
import type { Database, PieceKey, StoredPart, Table } from './database.ts';
import { pause, pieceKeys, piecesIn } from './parts.ts';
import { mayBeLostValue } from './refusals.ts';

type Key = string | number | PieceKey;

function unlessLost(error: unknown): undefined {
  if (mayBeLostValue(error)) return undefined;
  throw error;
}

/**
 * Reads one value. Browsers keep a large one in a file of its own, which a disk cleaner may delete.
 * They do not tell that reliably from a passing failure, so a value counts as lost only when it
 * fails twice, and the database answers after each time.
 */
export async function readValue(
  database: Database,
  store: 'journal' | 'parts' | 'blobs',
  key: Key,
): Promise<StoredPart | undefined> {
  for (let attempt = 0; attempt < 2; attempt++) {
    const found = await database
      .transact([store], 'readonly', (tx) => [(tx[store] as Table<Key, StoredPart>).get(key)])
      .catch(unlessLost);
    if (found) return found[0];
    await database.transact([store], 'readonly', (tx) => [tx[store].getKey(key)]);
  }
  return lostBytes();
}

/** Reads a run of entries. One lost entry fails them all, so it is found by halving. */
async function readLines(database: Database, positions: number[]): Promise<unknown[]> {
  if (positions.length < 2) {
    return Promise.all(positions.map((position) => readValue(database, 'journal', position)));
  }
  const range = IDBKeyRange.bound(positions[0], positions.at(-1));
  const found = await database
    .transact(['journal'], 'readonly', (tx) => [tx.journal.getAll(range)])
    .catch(unlessLost);
  if (found) return found[0];
  const half = positions.length >> 1;
  const first = await readLines(database, positions.slice(0, half));
  return first.concat(await readLines(database, positions.slice(half)));
}

/**
 * Reads the pieces of a snapshot, each in a task of its own. `undefined` means that another tab has
 * replaced it meanwhile. A piece that is lost shows in the snapshot's own checksums.
 */
async function readPieces(database: Database, id: string): Promise<Uint8Array | undefined> {
  const [keys] = await database.transact(['parts'], 'readonly', (tx) => [
    tx.parts.getAllKeys(pieceKeys(id)),
  ]);
  const pieces: Uint8Array[] = [];
  for (const key of keys) pieces.push(bytesIn(await readValue(database, 'parts', key)));
  const isCurrent = piecesIn(await readValue(database, 'parts', 'snapshot')) === id;
  return isCurrent ? joinInSlices(pieces, pause) : undefined;
}

/** The bytes of a value that is stored as bytes. */
export function bytesIn(value: unknown): Uint8Array {
  return value instanceof Uint8Array ? value : lostBytes();
}

/** The bytes of a part that is stored whole. */
async function wholePart(part: StoredPart | undefined): Promise<Uint8Array | undefined> {
  if (!(part instanceof Blob)) return part instanceof Uint8Array ? part : undefined;
  // Only the image is ever a Blob, and it is a cache.
  return part.arrayBuffer().then((buffer) => new Uint8Array(buffer), lostBytes);
}

/** Reads what a query asks for, as it is at one moment. A value that is lost comes as damaged bytes. */
export async function read(database: Database, query: StorageQuery): Promise<StorageView> {
  const { after = Infinity, until = Infinity, part } = query;
  const range = after < until ? IDBKeyRange.bound(after, until, true) : undefined;
  const look = (withValues: boolean) =>
    database.transact(['manifest', 'journal', 'parts'], 'readonly', (tx) => [
      tx.manifest.getAllKeys(),
      range && tx.journal.getAllKeys(range),
      tx.journal.openKeyCursor(null, 'prev'),
      tx.parts.getKey('snapshot'),
      withValues ? range && tx.journal.getAll(range) : undefined,
      withValues ? part && tx.parts.get(part) : undefined,
    ]);
  const whole = await look(true).catch(unlessLost);
  const [[manifest], positions = [], newest, snapshot] = whole ?? (await look(false));
  const lines = whole ? whole[4] : await readLines(database, positions);
  const stored = whole ? whole[5] : part && (await readValue(database, 'parts', part));
  // Entries go and parts change only with the manifest.
  if (!whole && (await look(false))[0][0] !== manifest) return read(database, query);

  const pieces = piecesIn(stored);
  const bytes = await (pieces ? readPieces(database, pieces) : wholePart(stored));
  if (pieces && !bytes) return read(database, query);
  return {
    manifest,
    entries: positions.map((position, index) => ({ position, bytes: bytesIn(lines?.[index]) })),
    part: bytes,
    last: (newest?.key as number | undefined) ?? 0,
    hasSnapshot: snapshot !== undefined,
  };
}
