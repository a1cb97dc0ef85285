import type { Store } from '@keelson/store';
import type { Sync } from '@keelson/sync';
import { mergedText, openDocument } from '@keelson/text';
import type { Disk } from '../disk.ts';
import type { Network } from '../network.ts';
import type { Release } from '../running/releases.ts';
import { Life, type World } from '../world.ts';
import type { Letters } from './letters.ts';

const ID = 'shared';
/** What the injected faults may be reported as. */
const EXPECTED =
  /^(save-failed|storage-(full|unavailable)|store-closed|sync-(offline|stopped|storage-failed|unavailable))$/;

/** What the tabs of one run share. */
export interface Room {
  readonly world: World;
  readonly network: Network;
  readonly letters: Letters;
}

/** A storage and a clock. The released code has no merged text, so it writes the plain value. */
export interface Desk {
  readonly name: string;
  readonly disk: Disk;
  readonly release: Release;
  readonly skew: number;
  readonly online: { value: boolean; set(value: boolean): void };
  tabs: Typist[];
}

interface Refusal {
  readonly code: string;
  readonly text?: string;
  readonly records?: readonly { after?: { body?: string } }[];
}

/** Lets a failure pass only if an injected fault or the server's rule explains it. */
export function tolerate({ world, letters }: Room, error: unknown): void {
  const { code, text = '', records = [] } = error as Refusal;
  if (code === 'sync-write-refused' || code === 'text-refused') {
    world.note('refusal');
    for (const letter of text + records.map(({ after }) => after?.body).join(''))
      letters.handedBack.add(letter);
  } else if (!EXPECTED.test(code)) world.violations.push(error);
}

/** One tab, and the person who types in it. */
export class Typist {
  private caret = 0;
  private unsaved: { typed: string[]; removed: string[] } = { typed: [], removed: [] };

  private constructor(
    private readonly room: Room,
    readonly name: string,
    readonly life: Life,
    readonly store: Store,
    readonly sync: Sync,
    /** Without one, the person types in a `<textarea>`. */
    readonly editor: ReturnType<typeof openDocument>['text'] | undefined,
  ) {}

  static async open(room: Room, desk: Desk): Promise<Typist> {
    const { world, network } = room;
    const { release, disk, online } = desk;
    const { defineSchema, entity, field, openStore } = release.store;
    const isMerged = release.name === 'current';
    const name = `${desk.name} ${world.below(1000)}`;
    const life = new Life(world, name);
    const platform = {
      ...{ now: () => world.now + desk.skew, random: world.random, setTimer: life.setTimer },
      pause: () => life.sleep(world.below(30)),
    };
    const onError = (error: unknown): void => tolerate(room, error);
    const body = (isMerged ? mergedText() : field.text()).default('');
    const store = await openStore({
      schema: defineSchema({ version: 1, entities: { note: entity({ body }) } }),
      storage: disk.reachedFrom(life, release.errors.KeelsonError),
      controller: release.controllers[world.random() < 0.2 ? 'sqlite' : 'memory'],
      ...{ platform, onError },
    });
    const { note } = store.entities;
    store.seed(() => note.create({ id: ID, body: '<>' }));
    const fetch = network.reachedFrom(life, () => online.value);
    const sync = release.sync.startSync(store, {
      ...{ url: 'http://localhost', token: 'home', pollInterval: 2000, onError },
      stream: world.random() < 0.7,
      platform: { ...platform, fetch, online, watchFocus: () => () => {} },
    });
    const editor =
      isMerged && world.random() < 0.5 ? openDocument(note, ID, 'body').text : undefined;
    const tab = new Typist(room, name, life, store, sync, editor);
    desk.tabs.push(tab);
    return tab;
  }

  get text(): string | undefined {
    return this.store.entities.note.get(ID)?.body;
  }

  jump(): void {
    this.caret = this.room.world.below([...(this.text ?? '')].length + 1);
  }

  /** Deletes letters before the caret, and types others. */
  press(deleted: number, typed: string, caret = this.caret): void {
    const letters = [...(this.text ?? '')];
    const end = Math.min(caret, letters.length);
    const start = Math.max(0, end - deleted);
    const [before, gone] = [letters.slice(0, start).join(''), letters.slice(start, end).join('')];
    this.caret = start + [...typed].length;
    this.noting(() => {
      if (!this.editor)
        return this.store.entities.note
          .field(ID, 'body')
          .set(before + typed + letters.slice(end).join(''));
      this.editor.delete(before.length, gone.length);
      this.editor.insert(before.length, typed);
    }, this.unsaved.typed);
  }

  revert(which: 'undo' | 'redo'): void {
    const restored: string[] = [];
    // A redo may delete the note again, which would end the story.
    this.noting(
      () => this.store[which]() && this.text === undefined && this.store.undo(),
      restored,
    );
    for (const letter of restored) this.room.letters.restored.add(letter);
  }

  deleteAndUndo(): void {
    this.store.entities.note.delete(ID);
    this.store.undo();
  }

  /** Runs a way of saving, and on success holds the device to what was typed before. */
  async acknowledge(save: () => Promise<void>): Promise<void> {
    const { typed, removed } = structuredClone(this.unsaved);
    await save();
    for (const letter of typed) this.room.letters.saved.add(letter);
    for (const letter of removed) this.room.letters.removedForGood.add(letter);
  }

  private noting(work: () => unknown, added: string[]): void {
    const before = new Set(this.text);
    work();
    const after = new Set(this.text);
    const gone = [...before].filter((letter) => !after.has(letter));
    added.push(...[...after].filter((letter) => !before.has(letter)));
    this.unsaved.removed.push(...gone);
    for (const letter of gone) this.room.letters.removed.add(letter);
  }
}
