import { pause } from '../page/timing.ts';
import { press, type Keystroke, type TextAdapter, type Traffic, type Typist } from './typing.ts';

/** How many keystrokes of a replay are saved together. */
const RUN = 200;

/** The steps of the text section, which run in the page. Each works on the document that was opened last. */
export interface TextSteps {
  /** Gives the milliseconds until the document shows its text, without loading the library's code. */
  openText(library: Typist, name: string): Promise<number>;
  replayText(keystrokes: readonly Keystroke[], atOnce: number): Promise<void>;
  /** Gives the milliseconds until each is saved. */
  typeText(keystrokes: readonly Keystroke[], through: 'editor' | 'field'): Promise<number[]>;
  textTraffic(
    keystrokes: readonly Keystroke[],
    url: string,
    token: string,
  ): Promise<Traffic | undefined>;
  /** Gives the size afterwards. */
  compactText(): Promise<number>;
  readText(): Promise<string>;
}

const MODULES = { keelson: () => import('./keelson.ts'), yjs: () => import('./yjs.ts') };

export function createTextSteps(): TextSteps {
  let adapter: TextAdapter;
  return {
    async openText(library, name) {
      const { open } = await MODULES[library]();
      const start = performance.now();
      adapter = await open(name);
      adapter.read();
      return performance.now() - start;
    },
    async replayText(keystrokes, atOnce) {
      for (let at = 0; at < keystrokes.length; at += RUN) {
        adapter.replay(keystrokes.slice(at, at + RUN), atOnce);
        await adapter.saved();
      }
    },
    async typeText(keystrokes, through) {
      const times: number[] = [];
      let text = adapter.read();
      for (const keystroke of keystrokes) {
        // A browser hands over a flat string, and not one that is still in pieces.
        if (through === 'field') text = structuredClone(press(text, keystroke));
        await pause();
        const start = performance.now();
        if (through === 'field') adapter.set?.(text);
        else adapter.type(keystroke);
        await adapter.saved();
        times.push(performance.now() - start);
      }
      return times;
    },
    textTraffic: async (...args) => adapter.traffic?.(...args),
    async compactText() {
      await adapter.compact();
      return adapter.size();
    },
    readText: async () => adapter.read(),
  };
}
