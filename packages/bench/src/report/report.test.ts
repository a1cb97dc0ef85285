import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scriptPerInput } from '../driver/frames.ts';
import { readOptions } from '../options.ts';
import { Answers, digestOf } from '../workload/answers.ts';
import { generateReadingList } from '../workload/reading-list.ts';
import { checks } from './checks.ts';
import { losses } from './comparison.ts';
import { withSpread } from './figures.ts';
import { fillMarkers } from './report.ts';
import { Results } from './results.ts';
import { targets } from './targets.ts';
import { outcomeOf } from './verdicts.ts';

const entry = (subject, samples, section = 'compare') => ({
  ...{ section, subject, samples, size: 100_000 },
  ...{ machine: 'a machine', started: '2030-01-01T09:00:00.000Z' },
});
const imports = (times) =>
  new Results(Object.entries(times).map(([name, time]) => entry(name, { import: [time] })));
const PEERS = {
  dexie: 900,
  rxdb: 800,
  tinybase: 100,
  tanstack: 1,
  'tanstack-idb': 700,
  livestore: 200,
};

/** The outcomes of the verdicts that have a figure, by their labels. */
const judged = (verdicts) =>
  Object.fromEntries(
    verdicts.filter(({ value }) => value !== undefined).map((one) => [one.label, outcomeOf(one)]),
  );

test('an import is held against the best peer that saves, and never against Keelson on SQLite', () => {
  const judge = (times) => outcomeOf(targets(imports(times))[0]);
  const all = { ...PEERS, 'keelson-sqlite': 2 };
  expect(targets(imports({ ...all, keelson: 40 }))[0]).toMatchObject({
    value: 0.4,
    unit: '× TinyBase',
  });
  expect(judge({ ...all, keelson: 40 })).toBe('met');
  expect(judge({ ...all, keelson: 41 })).toBe('**missed**');
  expect(judge(all)).toBe('not measured');
  expect(judge({ dexie: 900, keelson: 41 })).toBe('met, but not every peer was measured');
});

test('each target is judged at its own size, against its own base, and within one run', () => {
  const at = (size, subject, samples) => ({ ...entry(subject, samples), size });
  const results = new Results([
    entry('keelson', { import: [100], memory: [20] }),
    entry('dexie', { memory: [1] }),
    entry('tinybase', { memory: [50] }),
    at(10_000, 'keelson', { open: [11] }),
    at(10_000, 'dexie', { open: [10] }),
    at(1e6, 'keelson', { memory: [200] }),
    entry('keelson', { 'tag 0.4': [25], 'undo tag 0.4': [26], 'delete 0.1': [1] }, 'bulk'),
    { ...entry('keelson', { up: [300] }, 'sync'), started: '2030-01-01T10:00:00.000Z' },
    entry('vue', { typing: [...Array(99).fill(8), 51] }, 'dogear'),
    { ...entry('keelson', { download: [51] }, 'bundles'), size: 0 },
  ]);
  expect(judged(targets(results))).toEqual({
    memory: 'met, but not every peer was measured',
    'cold open, 10,000 links': '**missed**',
    'memory, 1,000,000 links': 'met',
    'tag, 40,000 links': 'met',
    'undo tag, 40,000 links': '**missed**',
    'first sync, up': 'met, but across two runs',
    'Dogear in Vue, typing, 95th percentile': 'met',
    'Dogear in Vue, typing, worst frame': '**missed**',
    'download, gzipped': '**missed**',
  });
  expect(losses(results).split('\n')).toEqual([
    '- 10,000 links, cold open: 1.1 × Dexie.',
    '- 100,000 links, memory (MB): 20 × Dexie.',
  ]);
});

test('one action whose cost grows faster than its selection fails the check', () => {
  const steps = ['archive', 'tag', 'delete'].flatMap((step) => [step, `undo ${step}`]);
  const linear = Object.fromEntries(
    steps.flatMap((step) => [
      [`${step} 0.1`, [10]],
      [`${step} 0.4`, [40]],
    ]),
  );
  const outcomes = (samples) =>
    Object.values(judged(checks(new Results([entry('keelson', samples, 'bulk')]))));
  expect(outcomes(linear)).toEqual(['met']);
  expect(outcomes({ ...linear, 'undo tag 0.4': [160] })).toEqual(['**missed**']);
});

test('a figure carries its spread, or says that it has none', () => {
  expect(withSpread([3000, 1000, 2000])).toBe('2,000 (1,000–3,000)');
  expect(withSpread([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 900])).toBe('6 (3–9)');
  expect(withSpread([0.1234])).toBe('0.12 (once)');
});

test('the manual gets its tables between the markers, with the losses and the failures named', () => {
  const page = readFileSync(new URL('../../../../docs/performance.md', import.meta.url), 'utf8');
  const results = imports({ ...PEERS, keelson: 200 });
  results.put({ ...entry('rxdb', {}), failure: 'importAll took over 180 s' });
  const filled = fillMarkers(page, results);
  expect(filled).toContain('- 100,000 links, import, until saved: 2 × TinyBase.');
  expect(filled).toContain('| import, until saved | 200 (once) | 900 (once) | stopped |');
  expect(filled).toContain('RxDB stopped in `compare` at 100,000 links');
  expect(fillMarkers(filled, new Results())).toBe(fillMarkers(page, new Results()));
});

test('typing is judged against Yjs, and against a short text', () => {
  const results = new Results([
    entry('keelson', { 'editor long': [3], 'editor short': [1], 'size long': [200] }, 'text'),
    entry('yjs', { 'editor long': [2.5], 'size long': [100] }, 'text'),
  ]);
  const filled = fillMarkers('<!-- bench:text --><!-- /bench -->', results);
  expect(filled).toContain('100,000 characters | 1.2 × Yjs | 1.5 | met |');
  expect(filled).toContain('| 3 × that at 1,000 | 2 | **missed** |');
  expect(filled).toContain('| bytes of a backup, 100,000 characters | 2 × Yjs | 3 | met |');
  expect(filled).toContain('again, 100,000 characters | – | 1.5 | not measured |');
});

test('the joins are judged against the best peer, and against a hundredth of the size', () => {
  const results = new Results([
    entry('keelson', { first: [20], line: [3], 'small line': [1] }, 'joins'),
    entry('tinybase', { first: [400], line: [10] }, 'joins'),
    entry('tanstack', { first: [100] }, 'joins'),
  ]);
  const filled = fillMarkers('<!-- bench:joins --><!-- /bench -->', results);
  expect(filled).toContain('| first result | 0.2 × TanStack DB, memory | 0.25 | met |');
  expect(filled).toContain('0.3 × TinyBase | 0.5 | met, but without TanStack DB, memory |');
  expect(filled).toContain('| 3 × that at 1,000 lines | 2 | **missed** |');
  expect(filled).toContain('| memory with the three live | – | 0.5 | not measured |');
});

test('a partial run replaces only its own figures, and a damaged file is refused by name', () => {
  const folder = mkdtempSync(join(tmpdir(), 'bench-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'results.json');
  imports({ keelson: 5, dexie: 9 }).write(file);
  const results = Results.read(file);
  results.put(entry('keelson', { import: [4] }));
  expect(results.entries.map(({ samples }) => samples.import)).toEqual([[9], [4]]);
  writeFileSync(file, '{}');
  expect(() => Results.read(file)).toThrow(`${file} holds no benchmark results`);
});

test('a bad option is refused with its name', () => {
  expect(() => readOptions(['--libraries', 'dexi'])).toThrow('--libraries does not know "dexi"');
  expect(() => readOptions(['--sizes', '10k'])).toThrow('--sizes takes a whole number from 1000');
  expect(readOptions(['--million'])).toMatchObject({ sizes: [1e6], sections: ['compare'] });
});

test('an input is charged its heaviest frame, and nested script counts once', () => {
  const at = (name, ts, dur, tid = 1) => ({ name, pid: 1, tid, ts: ts * 1000, dur: dur * 1000 });
  const mark = (message, ts) => ({ ...at('TimeStamp', ts, 0), args: { data: { message } } });
  const events = [
    ...[
      at('Layerize', 0, 0),
      mark('input', 1),
      at('FunctionCall', 2, 3),
      at('RunMicrotasks', 4, 2),
    ],
    ...[at('Paint', 7, 5), at('FunctionCall', 3, 50, 2), at('Layerize', 16, 0)],
    ...[at('FunctionCall', 17, 1), at('Layerize', 32, 0), mark('input', 33), at('Layerize', 48, 0)],
    at('RunMicrotasks', 50, 9),
  ];
  expect(scriptPerInput(events)).toEqual([4, 9]);
});

test('the data is the same each time, and its checksum notices one lost edit or tag', () => {
  const list = generateReadingList(200);
  const answers = new Answers(generateReadingList(200));
  expect(digestOf({ ...list, links: list.links.toReversed() })).toBe(answers.digest());
  answers.archive(answers.window()[0].id);
  expect(digestOf(list)).not.toBe(answers.digest());
  const before = digestOf(list);
  list.links.find(({ tags }) => tags.length > 0).tags.pop();
  expect(digestOf(list)).not.toBe(before);
});
