import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { rescueStorage } from '../../index.ts';
import { filesIn, open, scratchDirectory, titlesIn } from '../../journal/fixtures/stores.ts';
import { seal } from '../../encoding/lines.ts';
import { storageContract } from '../contract.ts';
import { fileStorage } from './file-storage.ts';
import format1 from './fixtures/format-1.json';

/** Called before each step that changes the disk. A write is two steps, so that it can be torn. */
const disk = vi.hoisted(() => ({ before: (_step: string, _path: string) => {}, unreadable: '' }));
afterEach(() => void (disk.before = () => {}));

vi.mock('node:fs/promises', async (original) => {
  const real = await original<typeof import('node:fs/promises')>();
  const watched =
    <A extends unknown[], R>(step: string, call: (...args: A) => Promise<R>, path?: string) =>
    async (...args: A) => {
      disk.before(step, path ?? String(args[0]));
      return call(...args);
    };
  async function openWatched(path: string, flags: string) {
    const file = await real.open(path, flags);
    const write = watched('write', (bytes: Buffer) => file.write(bytes), path);
    file.writeFile = file.appendFile = async (content) => {
      const bytes = Buffer.from(content as string);
      await write(bytes.subarray(0, bytes.length >> 1));
      await write(bytes.subarray(bytes.length >> 1));
    };
    file.sync = watched('sync', file.sync.bind(file), path);
    file.datasync = watched('sync', file.datasync.bind(file), path);
    return file;
  }
  const [rename, rm] = [watched('rename', real.rename), watched('remove', real.rm)];
  const readFile = async (path: string, encoding?: 'utf8') => {
    if (path === disk.unreadable) throw Object.assign(new Error('i/o error'), { code: 'EIO' });
    return real.readFile(path, encoding);
  };
  return { ...real, open: openWatched, readFile, rename, rm };
});

/** A directory with `a` in its snapshot, and `b`, `c` and `d` in its journal. */
async function savedDirectory() {
  const directory = scratchDirectory();
  const { store, note } = await open(fileStorage(directory));
  note.create({ title: 'a' });
  await store.compact();
  for (const title of ['b', 'c', 'd']) {
    note.create({ title });
    await store.flush();
  }
  await store.close();
  return directory;
}

function edit(path: string, change: (text: string) => string) {
  fs.writeFileSync(path, change(fs.readFileSync(path, 'latin1')), 'latin1');
}

describe('fileStorage', () => {
  for (const { name, run } of storageContract(() => fileStorage(scratchDirectory())))
    test(name, run);

  test('syncs a save before it acknowledges, and a file before and after its rename', async () => {
    const directory = join(scratchDirectory(), 'new', 'data');
    const { store, note } = await open(fileStorage(directory));
    const steps: string[] = [];
    disk.before = (step, path) => step !== 'write' && steps.push(`${step} ${basename(path)}`);
    note.create({ title: 'a' });
    await store.flush();
    expect(steps.splice(0)).toEqual(['sync journal']);
    await store.compact();
    expect(steps.filter((step) => !step.startsWith('remove'))).toEqual(
      ['snapshot', 'manifest', 'journal'].flatMap((name) => [
        `sync ${name}.unfinished`,
        `rename ${name}.unfinished`,
        'sync data',
      ]),
    );
  });

  test('refuses a second store, also through a link, until the first is closed', async () => {
    const directory = scratchDirectory();
    const link = join(scratchDirectory(), 'link');
    fs.symlinkSync(directory, link);
    const { store } = await open(fileStorage(directory));
    await expect(open(fileStorage(link))).rejects.toThrow(/link is in use by another open store/);
    await store.close();
    expect(await titlesIn(fileStorage(link))).toEqual([]);
  });

  test('names a path that cannot be a directory', async () => {
    const path = join(scratchDirectory(), 'file');
    fs.writeFileSync(path, 'text');
    const refusal = { code: 'storage-unavailable', message: expect.stringContaining(path) };
    await expect(open(fileStorage(path))).rejects.toMatchObject(refusal);
  });

  test('saves everything again when its directory is removed while it is open', async () => {
    const directory = await savedDirectory();
    const { store, note, codes } = await open(fileStorage(directory));
    fs.rmSync(directory, { recursive: true });
    note.create({ title: 'e' });
    await store.close();
    expect(codes).toEqual(['storage-wiped']);
    expect(await titlesIn(fileStorage(directory))).toEqual([...'abcde']);
  });
});

test('a directory and a backup that format 1 wrote still open', async () => {
  const directory = scratchDirectory();
  fs.mkdirSync(join(directory, 'blobs'));
  for (const [name, text] of Object.entries(format1.files)) {
    fs.writeFileSync(join(directory, name), text);
  }
  const restored = await open();
  await restored.store.restore(new Blob([format1.backup]));
  for (const { store, note, tag } of [await open(fileStorage(directory)), restored]) {
    const createdAt = new Date('2025-01-01');
    expect(note.list()).toMatchObject([{ id: 'a', title: 'Milk', body: 'Économie\n', createdAt }]);
    const { id, picture } = note.list()[0]!;
    expect(tag.list({ where: { notes: { has: id } } })).toMatchObject([{ name: 'Shop' }]);
    expect(await (await store.blobs.get(picture!))?.text()).toBe('bytes');
  }
});

describe('damage', () => {
  test('a torn tail is dropped, and the journal goes on after it', async () => {
    const directory = await savedDirectory();
    edit(join(directory, 'journal'), (text) => text.slice(0, -7));
    const { store, note, titles } = await open(fileStorage(directory));
    expect(titles()).toEqual([...'abc']);
    note.create({ title: 'e' });
    await store.close();
    expect(await titlesIn(fileStorage(directory))).toEqual([...'abce']);
  });

  const spoil = (title: string) => (text: string) => text.replace(`"${title}"`, '"?"');
  test.each([
    ['a changed entry', 'journal', spoil('c'), 'abd'],
    ['a changed last entry', 'journal', spoil('d'), 'abc'],
    ['a lost entry', 'journal', (text) => text.replace(/.*"c".*\n/, ''), 'abd'],
    ['a lost line feed', 'journal', (text) => text.replace(/("c".*)\n/, '$1 '), 'abd'],
    ['a changed position', 'journal', (text) => text.replace('\n4 ', '\n1 '), 'abcd'],
    ['an emptied journal', 'journal', () => '', 'a'],
    ['a missing journal', 'journal', undefined, 'a'],
    ['a changed snapshot', 'snapshot', spoil('a'), 'bcd'],
    ['a missing snapshot', 'snapshot', undefined, 'bcd'],
    ['a changed manifest', 'manifest', (text) => text.replace('trimmed', 'trimmer'), 'abcd'],
    ['an emptied manifest', 'manifest', () => '', 'abcd'],
    ['a missing manifest', 'manifest', undefined, 'abcd'],
  ] satisfies [string, string, ((text: string) => string) | undefined, string][])(
    '%s is named and left as it is, and the rest can be rescued',
    async (_, name, change, rest) => {
      const directory = await savedDirectory();
      const path = join(directory, name);
      if (change) edit(path, change);
      else fs.rmSync(path);
      const before = filesIn(directory);
      const refusal = { code: 'storage-damaged', message: expect.stringContaining(path) };
      await expect(open(fileStorage(directory))).rejects.toMatchObject(refusal);

      const { backup, problems } = await rescueStorage(fileStorage(directory));
      expect(problems.join()).toContain(path);
      expect(filesIn(directory)).toEqual(before);
      const { store, titles } = await open();
      await store.restore(backup);
      expect(titles()).toEqual([...rest]);
    },
  );

  test('a newer format is refused and left as it is', async () => {
    const directory = await savedDirectory();
    fs.writeFileSync(join(directory, 'manifest'), seal({ format: 2 }));
    fs.writeFileSync(join(directory, 'journal'), 'of a kind to come');
    const before = filesIn(directory);
    await expect(open(fileStorage(directory))).rejects.toMatchObject({ code: 'format-too-new' });
    expect(filesIn(directory)).toEqual(before);
  });
});

describe('a crash', () => {
  const pairs = (count: number) =>
    Array.from({ length: count }, (_, number) => [`${number} a`, `${number} b`]).flat();

  /** Opens, saves three pairs of notes, and compacts after the first two. */
  async function work(directory: string, attempt: (step: () => Promise<void>) => Promise<void>) {
    const { store, note } = await open(fileStorage(directory), { sqlite: true });
    const progress = { acknowledged: 0 };
    const done = (async () => {
      for (let number = 0; number < 3; number++) {
        store.transaction(() =>
          ['a', 'b'].map((half) => note.create({ title: `${number} ${half}` })),
        );
        await attempt(() => store.flush());
        progress.acknowledged++;
        if (number < 2) await attempt(() => store.compact());
      }
      await store.close();
    })();
    return { progress, done };
  }

  test('at any step on the disk leaves every acknowledged transaction, and no half of one', async () => {
    const directory = scratchDirectory();
    const crashes = new Map<string, number>();
    let progress = { acknowledged: 0 };
    disk.before = () => crashes.set(JSON.stringify(filesIn(directory)), progress.acknowledged);
    const running = await work(directory, (step) => step());
    progress = running.progress;
    await running.done;
    disk.before = () => {};
    expect(crashes.size).toBeGreaterThan(30);

    for (const [files, acknowledged] of crashes) {
      const copy = scratchDirectory();
      for (const [name, text] of Object.entries<string>(JSON.parse(files))) {
        fs.writeFileSync(join(copy, name), text, 'latin1');
      }
      const { store, note, titles } = await open(fileStorage(copy), { sqlite: true });
      const found = titles();
      expect([pairs(acknowledged), pairs(acknowledged + 1)]).toContainEqual(found);
      note.create({ title: 'later' });
      await store.close();
      expect(await titlesIn(fileStorage(copy))).toEqual([...found, 'later']);
    }
  });

  test('is not needed to recover from a disk that is full at any step', async () => {
    for (let failing = 0, left = -1; left < 0; failing += 1) {
      const directory = scratchDirectory();
      left = Infinity;
      disk.before = (step) => {
        if (step === 'write' || step === 'remove' || left-- !== 0) return;
        throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
      };
      const { done } = await work(directory, (step) =>
        step().catch((error: unknown) => {
          expect(error).toMatchObject({ code: 'storage-full' });
          return step();
        }),
      );
      left = failing;
      await done;
      disk.before = () => {};
      expect(await titlesIn(fileStorage(directory), { sqlite: failing % 2 === 0 })).toEqual(
        pairs(3),
      );
    }
  });

  test('by kill -9 under load loses nothing that was acknowledged, and leaves no lock', async () => {
    const directory = scratchDirectory();
    const script = fileURLToPath(new URL('fixtures/writer.ts', import.meta.url));
    for (const saves of [7, 40]) {
      const flags = ['--conditions=@keelson/source', '--import', 'tsx'];
      const writer = spawn(process.execPath, [...flags, script, directory], {
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      onTestFinished(() => void writer.kill('SIGKILL'));
      const exited = once(writer, 'exit');
      let [seen, acknowledged] = [0, 0];
      for await (const line of createInterface({ input: writer.stdout })) {
        acknowledged = Number(line) + 1;
        if (++seen !== saves) continue;
        await expect(open(fileStorage(directory))).rejects.toMatchObject({
          code: 'storage-locked',
        });
        writer.kill('SIGKILL');
      }
      expect(await exited).toEqual([null, 'SIGKILL']);
      const found = await titlesIn(fileStorage(directory), { sqlite: true });
      expect([pairs(acknowledged), pairs(acknowledged + 1)]).toContainEqual(found);
      expect(await titlesIn(fileStorage(directory))).toEqual(found);
    }
  });
});

describe('a directory', () => {
  test('with a long path is locked apart from its neighbour, under the name of every version', async () => {
    const start = join(scratchDirectory(), 'long'.repeat(50));
    for (const directory of [`${start}a`, `${start}b`]) {
      const connection = await fileStorage(directory).connect();
      onTestFinished(() => connection.close());
    }
    await expect(fileStorage(`${start}a`).connect()).rejects.toMatchObject({
      code: 'storage-locked',
    });
    if (process.platform !== 'linux') return;
    const hash = createHash('sha256')
      .update(fs.realpathSync(`${start}a`))
      .digest('hex');
    const [error] = await once(
      createServer().listen(`\0keelson-${hash}`.padEnd(108, '-')),
      'error',
    );
    expect(error.code).toBe('EADDRINUSE');
  });

  test('that is a file is refused with the remedy', async () => {
    const path = join(scratchDirectory(), 'file');
    fs.writeFileSync(path, '');
    await expect(open(fileStorage(path))).rejects.toMatchObject({
      code: 'storage-unavailable',
      message: expect.stringContaining('Give fileStorage a directory'),
    });
  });

  test('whose snapshot the disk cannot read is damaged, and can be rescued', async () => {
    const directory = scratchDirectory();
    const { store, note } = await open(fileStorage(directory));
    note.create({ title: 'lost' });
    await store.compact();
    note.create({ title: 'kept' });
    await store.close();
    disk.unreadable = join(directory, 'snapshot');
    const { backup, problems } = await rescueStorage(fileStorage(directory));
    expect(problems).toEqual([`The header of ${disk.unreadable} cannot be read.`]);
    expect((await backup.text()).match(/lost|kept/g)).toEqual(['kept']);
  });
});
