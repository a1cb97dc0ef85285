import { requireArguments, type Live } from '@keelson/live';
import type * as Y from 'yjs';

/** What an editor says of its user, such as `user` and `cursor`. */
export type AwarenessState = Readonly<Record<string, unknown>>;

/** The clients whose states have changed. */
export interface AwarenessChange {
  readonly added: number[];
  readonly updated: number[];
  readonly removed: number[];
}

/** The part of Yjs's awareness that editors use. */
export interface Awareness {
  readonly doc: Y.Doc;
  readonly clientID: number;
  getStates(): Map<number, AwarenessState>;
  getLocalState(): AwarenessState | null;
  setLocalState(state: AwarenessState | null): void;
  setLocalStateField(name: string, value: unknown): void;
  on(event: 'change' | 'update', listener: (change: AwarenessChange) => void): void;
  off(event: 'change' | 'update', listener: (change: AwarenessChange) => void): void;
  /** Takes this user's cursor away, and stops listening. */
  destroy(): void;
}

/** What `createAwareness` needs. */
export interface AwarenessOptions {
  readonly doc: Y.Doc;
  /** `sync.presence`. The awareness sets its whole state, so wrap `set` to add more. */
  readonly presence: {
    // A method, so that it takes any state that JSON can hold.
    set(state: never): void;
    readonly others: Live<readonly { readonly state: unknown }[]>;
  };
  /** Names the document, such as by its record's id. Only those in the same one see each other. */
  readonly name: string;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/**
 * Carries an editor's cursors through presence, as the state `{ editing: { name, client, state } }`.
 *
 * @example
 * const awareness = createAwareness({ doc, presence: sync.presence, name: id });
 */
export function createAwareness(options: AwarenessOptions): Awareness {
  const { doc, presence, name } = options ?? {};
  requireArguments('createAwareness({ doc, presence, name })', doc, presence, name);
  const listeners = {
    change: new Set<(change: AwarenessChange) => void>(),
    update: new Set<(change: AwarenessChange) => void>(),
  };
  let local: AwarenessState | null = {};
  let others = new Map<number, AwarenessState>();

  function announce(change: AwarenessChange): void {
    for (const listener of [...listeners.change, ...listeners.update]) listener(change);
  }

  function setLocalState(state: AwarenessState | null): void {
    local = state;
    const shared = state ? { editing: { name, client: doc.clientID, state } } : {};
    // A cursor is an instance of a class, and has members that are undefined.
    presence.set(JSON.parse(JSON.stringify(shared)) as never);
    announce({
      added: [],
      updated: state ? [doc.clientID] : [],
      removed: state ? [] : [doc.clientID],
    });
  }

  const subscription = presence.others.subscribe((peers) => {
    const before = others;
    others = new Map();
    for (const { state } of peers) {
      const editing = isObject(state) && state.editing;
      if (isObject(editing) && editing.name === name && isObject(editing.state))
        others.set(Number(editing.client), editing.state);
    }
    if (before.size + others.size === 0) return;
    announce({
      added: [...others.keys()].filter((client) => !before.has(client)),
      updated: [...others.keys()].filter((client) => before.has(client)),
      removed: [...before.keys()].filter((client) => !others.has(client)),
    });
  });

  return {
    doc,
    get clientID() {
      return doc.clientID;
    },
    getStates: () => (local ? new Map(others).set(doc.clientID, local) : new Map(others)),
    getLocalState: () => local,
    setLocalState,
    setLocalStateField: (field, value) =>
      void (local && setLocalState({ ...local, [field]: value })),
    on: (event, listener) => void listeners[event]?.add(listener),
    off: (event, listener) => void listeners[event]?.delete(listener),
    destroy() {
      subscription.unsubscribe();
      if (local) setLocalState(null);
    },
  };
}
