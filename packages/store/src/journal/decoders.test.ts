import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BackupWriter, decodeBackup } from '../backup/format.ts';
import { hashOf } from '../encoding/bytes.ts';
import type { ChangeSet } from '../changes/change-set.ts';
import { journalHeader, scanJournal } from '../storage/file/journal-scan.ts';
import { checksum } from '../encoding/checksum.ts';
import { draftOf, encodeEntry, readEntry } from './entries.ts';
import { decodeImage, encodeImage } from './image.ts';
import { concat, linesOf, seal } from '../encoding/lines.ts';
import { decodeManifest, encodeManifest, type Manifest } from './manifest.ts';
import { decodeSnapshot, encodePage, encodeSnapshot } from './snapshot.ts';

const RUNS = { seed: 4, numRuns: 400 };
const bytesOf = (text: string) => new TextEncoder().encode(text);
const isSame = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0;
const manifest: Manifest = {
  format: 1,
  id: 'x',
  revision: 1,
  schemaVersion: 1,
  trimmed: 1,
  notes: {},
};

function page(title: string, fields = {}): ChangeSet {
  const records = [[title.slice(0, 1), { title, ...fields }]] as const;
  return { changes: [{ op: 'create', clock: '1'.repeat(23), entity: 'note', records }] };
}
const pages = ['first', 'second\nline', 'x\0\ud800\ufeff é'].map((title) => page(title));

/** The bytes with a bit flipped, a run overwritten, cut or inserted, or a line lost or doubled. */
function damagedCopies(bytes: Uint8Array) {
  const at = fc.noBias(fc.nat(bytes.length - 1));
  const junk = fc.uint8Array({ minLength: 1, maxLength: 40 });
  const splice = (start: number, count: number, run: Uint8Array) =>
    concat([bytes.subarray(0, start), run, bytes.subarray(start + count)]);
  const lines = [...linesOf(bytes)];
  const line = fc.nat(lines.length - 1);
  return fc
    .oneof(
      fc
        .tuple(at, fc.nat(7))
        .map(([i, bit]) => splice(i, 1, Uint8Array.of(bytes[i]! ^ (1 << bit)))),
      fc.tuple(at, junk).map(([i, run]) => splice(i, run.length, run)),
      fc.tuple(at, junk).map(([i, run]) => splice(i, 0, run)),
      fc.tuple(at, fc.nat(200)).map(([i, count]) => splice(i, count, new Uint8Array())),
      at.map((i) => bytes.slice(0, i)),
      line.map((i) => concat(lines.toSpliced(i, 1))),
      fc.tuple(line, line).map(([i, j]) => concat(lines.with(i, lines[j]!))),
      junk,
    )
    .filter((copy) => !isSame(copy, bytes));
}

test('the checksum is xxHash32, wherever the bytes lie in their buffer', () => {
  const known = {
    '': '02cc5d05',
    a: '550d7456',
    abc: '32d153ff',
    'Nobody inspects the spammish repetition': 'e2293b2f',
  };
  for (const [text, sum] of Object.entries(known)) {
    expect(checksum(bytesOf(text))).toBe(sum);
    expect(checksum(bytesOf(`-${text}-`).subarray(1, -1))).toBe(sum);
  }
});

describe('damaged bytes are never taken for data', () => {
  test('and an entry keeps long changes, and members that it does not know', () => {
    const long = page('λ'.repeat(5000)).changes;
    const changeSets = [
      { changes: [...long, ...pages[2].changes, ...long], later: [1] },
      { changes: [] },
    ];
    expect(readEntry(encodeEntry(draftOf(changeSets, false), 'x'))?.changeSets).toEqual(changeSets);
  });

  test('in a journal entry', () => {
    const entry = encodeEntry(draftOf(pages, true), 'x');
    expect(readEntry(entry)?.changeSets).toEqual(pages);
    fc.assert(
      fc.property(damagedCopies(entry), (copy) => readEntry(copy) === undefined),
      RUNS,
    );
  });

  test('in a manifest', () => {
    const text = encodeManifest(manifest);
    expect(decodeManifest(text, 'it')).toEqual(manifest);
    const refused = (copy: Uint8Array) => {
      expect(() => decodeManifest(Buffer.from(copy).toString(), 'the list')).toThrow(
        /damaged.*the list/,
      );
    };
    fc.assert(fc.property(damagedCopies(bytesOf(text)), refused), RUNS);
  });

  test('in a snapshot', async () => {
    const snapshot = await encodeSnapshot(
      'x',
      3,
      pages.map((each, index) => encodePage(index + 1, each)),
      async () => {},
    );
    expect(decodeSnapshot(snapshot, manifest, 'it')).toMatchObject({ position: 3, pages });
    const refused = (copy: Uint8Array) => {
      expect(() => decodeSnapshot(copy, manifest, 'the copy')).toThrow(/damaged.*the copy/);
    };
    fc.assert(fc.property(damagedCopies(snapshot), refused), RUNS);
    expect(() => decodeSnapshot(snapshot, { ...manifest, trimmed: 4 }, 'it')).toThrow(/follow on/);
  });

  test('and a large image, which is made in slices, reads back whole', async () => {
    const bytes = new Uint8Array(5_000_003).map((_, index) => index % 251);
    let pauses = 0;
    const part = await encodeImage('x', 'key', { position: 3, bytes }, async () => void pauses++);
    expect(isSame(decodeImage(part, manifest, 'key').bytes, bytes)).toBe(true);
    expect(pauses).toBe(4);
  });

  test('in an image', async () => {
    const image = { position: 3, bytes: Uint8Array.from({ length: 300 }, (_, index) => index) };
    const part = await encodeImage('x', 'key', image, async () => {});
    expect(decodeImage(part, manifest, 'key')).toEqual(image);
    expect(decodeImage(part, manifest, 'another key')).toBeUndefined();
    expect(decodeImage(part, { ...manifest, trimmed: 4 }, 'key')).toBeUndefined();
    fc.assert(
      fc.property(damagedCopies(part), (copy) => !decodeImage(copy, manifest, 'key')),
      RUNS,
    );
  });

  test('in a backup', async () => {
    const blob = bytesOf('some\nbytes');
    const picture = { hash: await hashOf(blob), size: blob.length, type: '' };
    const writer = new BackupWriter();
    for (const each of [...pages, page('with', { picture })]) writer.add(each);
    const { file } = await writer.finish({ schemaVersion: 1, createdAt: 0 }, async () => blob);
    const bytes = new Uint8Array(await file.arrayBuffer());
    expect((await decodeBackup(bytes)).blobs.get(picture.hash)).toEqual(blob);
    const refused = (copy: Uint8Array) =>
      expect(decodeBackup(copy))
        .rejects.toMatchObject({ code: 'backup-invalid' })
        .then(() => {});
    await fc.assert(fc.asyncProperty(damagedCopies(bytes), refused), RUNS);
  });

  test('in a backup whose checksums are right', async () => {
    const header = seal({ keelson: 'backup', format: 1, pages: 1, blobs: 0 });
    const malformed = concat([header, seal({ page: 1, changes: [{ op: 'create' }] })]);
    await expect(decodeBackup(malformed)).rejects.toThrow(/Page 1 of the backup is invalid/);
    const future = decodeBackup(seal({ keelson: 'backup', format: 2 }));
    await expect(future).rejects.toMatchObject({ code: 'format-too-new' });
  });
});

describe('a journal file', () => {
  const entries = pages.map((each) => encodeEntry(draftOf([each], true), 'x'));
  const header = journalHeader(8);
  const lines = entries.map((entry, index) => concat([bytesOf(`${9 + index} `), entry]));
  const file = concat([header, ...lines]);

  test('that is cut at any byte keeps its whole entries, with zeros after the cut or none', () => {
    for (let length = header.length; length <= file.length; length++) {
      const cut = file.subarray(0, length);
      const whole = cut.filter((byte) => byte === 10).length - 1;
      for (const torn of [
        cut,
        concat([cut, new Uint8Array(1)]),
        concat([cut, new Uint8Array(99)]),
      ]) {
        const { extents, damage } = scanJournal(torn, 'it');
        expect([extents.length, damage]).toEqual([whole, []]);
      }
    }
  });

  test('with any one bit flipped is damaged, in its last entry too', () => {
    for (let bit = 0; bit < file.length * 8; bit++) {
      const copy = file.with(bit >> 3, file[bit >> 3]! ^ (1 << (bit & 7)));
      expect(scanJournal(copy, 'it').damage, `bit ${bit}`).not.toEqual([]);
    }
  });

  test('with any damage says so, or else lacks only a tail that was never whole', () => {
    const sound = (copy: Uint8Array) => {
      const { extents, damage } = scanJournal(copy, 'it');
      const found = extents.map(({ start, end }) => copy.subarray(start, end));
      for (const entry of found) expect(entries).toContainEqual(entry);
      if (damage.length > 0) return;
      expect(found).toEqual(entries.slice(0, found.length));
      const tail = Buffer.from(copy.subarray(extents.at(-1)?.end ?? header.length));
      expect(tail.includes(']}\n')).toBe(false);
    };
    fc.assert(fc.property(damagedCopies(file), sound), RUNS);
  });
});
