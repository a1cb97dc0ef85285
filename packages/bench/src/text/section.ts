import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { startSyncServer } from '@keelson/sync-server';
import type { Tab } from '../driver/tab.ts';
import { onNewDevice, type Bench, type Sheet } from '../sections/section.ts';
import { WRONG } from '../workload/answers.ts';
import { press, typing, TYPISTS, writing, type Keystroke, type Typist } from './typing.ts';

/** The length of text that a keystroke's cost is compared with. */
export const SHORT = 1000;
/** How many keystrokes are timed in a run, and how many are synced one by one. */
const COUNTS = { timed: 60, synced: 150 };
const RECORDING = new URL('../../../../../shared/traces/clownschool_flat.json.gz', import.meta.url);

function recording(): Keystroke[] | undefined {
  if (!existsSync(RECORDING)) return undefined;
  const { txns } = JSON.parse(gunzipSync(readFileSync(RECORDING)).toString()) as {
    txns: { patches: Keystroke[] }[];
  };
  return txns.flatMap(({ patches }) => patches);
}

/** A document in the page, and the text that it must hold. */
class Document {
  private text = '';
  private seed = 1;

  constructor(
    private readonly library: Typist,
    readonly name: string,
  ) {}

  async open(tab: Tab): Promise<number> {
    const time = await tab.run('openText', this.library, this.name);
    await this.check(tab);
    return time;
  }

  /** Notes that keystrokes are about to be typed. */
  expect(keystrokes: Keystroke[]): Keystroke[] {
    this.text = keystrokes.reduce(press, this.text);
    return keystrokes;
  }

  next(count: number): Keystroke[] {
    const source = typing(this.text.length, ++this.seed);
    return this.expect(Array.from({ length: count }, () => source.next().value));
  }

  async check(tab: Tab): Promise<void> {
    if ((await tab.run('readText')) !== this.text)
      throw new Error(`${WRONG} for the ${this.name} text.`);
  }
}

async function measure(bench: Bench, library: Typist, sheet: Sheet, url: string): Promise<void> {
  const recorded = recording();
  const traces = {
    long: writing(bench.size),
    short: writing(SHORT),
    ...(recorded && { recorded }),
  };
  const documents = Object.keys(traces).map((name) => new Document(library, name));
  await onNewDevice(bench, async (device) => {
    // The longest goes first, so that the code is as warm for each.
    await device.visit(async (tab) => {
      for (const document of documents) {
        const name = document.name as keyof typeof traces;
        await document.open(tab);
        await tab.run('replayText', document.expect(traces[name] ?? []), name === 'long' ? 10 : 1);
        sheet.add(`size ${name}`, await tab.run('compactText'));
        await document.check(tab);
        if (name === 'recorded') continue;
        // The browser is still busy with what the compaction wrote.
        await tab.run('typeText', document.next(COUNTS.timed), 'editor');
        for (let run = 0; run < bench.runs; run++) {
          for (const through of library === 'keelson'
            ? (['editor', 'field'] as const)
            : (['editor'] as const))
            sheet.add(
              `${through} ${name}`,
              ...(await tab.run('typeText', document.next(COUNTS.timed), through)),
            );
        }
        if (library === 'keelson') {
          const traffic = await tab.run(
            'textTraffic',
            document.next(COUNTS.synced),
            url,
            randomUUID(),
          );
          for (const [what, bytes] of Object.entries(traffic ?? {}))
            sheet.add(`${what} ${name}`, bytes);
        }
        await tab.run('compactText');
        await document.check(tab);
      }
    });
    for (let run = 0; run < bench.runs; run++) {
      for (const document of documents.filter(({ name }) => name !== 'short'))
        sheet.add(`open ${document.name}`, await device.visit((tab) => document.open(tab)));
    }
  });
}

/** Types into one long and one short text, in Keelson and in Yjs with y-indexeddb. */
export async function text(bench: Bench): Promise<void> {
  const server = await startSyncServer({
    database: ':memory:',
    port: 0,
    authenticate: (token) => token,
    allowedOrigins: [new URL(bench.site.url).origin],
  });
  try {
    for (const library of TYPISTS) {
      const sheet = bench.sheet(library, bench.size);
      await sheet.attempt(() => measure(bench, library, sheet, server.url));
    }
  } finally {
    await server.close();
  }
}
