import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scriptPerInput } from '../driver/frames.ts';
import { readOptions } from '../options.ts';
import { Answers, digestOf } from '../workload/answers.ts';
import { generateReadingList } from '../workload/reading-list.ts';
import { METRICS, standing } from './comparison.ts';
import { withSpread } from './figures.ts';
import { fillMarkers } from './report.ts';
import { Results } from './results.ts';

const entry = (subject, samples, section = 'compare') => ({
  ...{ section, subject, samples, size: 100_000 },
  ...{ machine: 'a machine', date: '2030-01-01' },
});
const imports = (times) =>
  new Results(Object.entries(times).map(([name, time]) => entry(name, { import: [time] })));
const PEERS = { dexie: 900, rxdb: 800, tinybase: 100, tanstack: 1, 'tanstack-idb': 700, floor: 2 };

test('an import is held against the best peer that saves, and never against the floor', () => {
  const judge = (times) => standing(imports(times), 100_000, METRICS[0]);
  expect(judge({ ...PEERS, keelson: 75 })).toEqual({
    best: 'tinybase',
    ratio: 0.75,
    verdict: 'met',
  });
  expect(judge({ ...PEERS, keelson: 76 }).verdict).toBe('**missed**');
  expect(judge(PEERS).verdict).toBe('not measured');
  expect(judge({ dexie: 900, keelson: 76 }).verdict).toBe('met, but not every peer was measured');
});

test('a figure carries its spread, or says that it has none', () => {
  expect(withSpread([3000, 1000, 2000])).toBe('2,000 (1,000–3,000)');
  expect(withSpread([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 900])).toBe('6 (3–9)');
  expect(withSpread([0.1234])).toBe('0.12 (once)');
});

test('the manual gets its tables between the markers, with the misses named first', () => {
  const page = readFileSync(new URL('../../../../docs/performance.md', import.meta.url), 'utf8');
  const results = imports({ ...PEERS, keelson: 200 });
  results.put(entry('keelson', { 'tag 0.1': [10], 'tag 0.4': [160] }, 'bulk'));
  results.put({ ...entry('rxdb', {}), failure: 'importAll took over 180 s' });
  const filled = fillMarkers(page, results);
  expect(filled).toContain('- Beside the peers: import, until saved.\n- Large selections: tag.');
  expect(filled).toContain('| import, until saved | 200 (once) | 900 (once) | stopped |');
  expect(filled).toContain('RxDB stopped in `compare` at 100,000 links');
  expect(fillMarkers(filled, new Results())).toBe(fillMarkers(page, new Results()));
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
