import { KeelsonError } from '@keelson/errors';
import type { Binding } from '@keelson/live';
import type { FieldDriver, FieldHost } from '@keelson/store';
import type { RecordState } from '@keelson/store/changes';
import type * as Y from 'yjs';
import { bindText } from '../controls/bind-text.ts';
import { caretIn, focusedControl } from '../controls/selection.ts';
import { diff } from '../diff/diff.ts';
import { applyHunks } from '../diff/hunks.ts';
import { edit, textOf, wellFormed } from '../document/items.ts';
import type { MergedDocument } from '../document/merged-document.ts';
import { hash } from '../format/hash.ts';
import { createBase, hasEdits } from '../format/stored-text.ts';
import { compactText } from './storing.ts';
import type { Copy, Outcome } from './text-reversal.ts';
import { TextSession, type SessionField } from './text-session.ts';

/** How many documents stay loaded, besides those that editors hold. */
const MOST_LOADED = 16;
/** A text of this length gets its base when it is created, so that its first keystroke is small too. */
const LONG = 1024;
/** A registered symbol, so that two copies of this package still understand each other. */
const ACCESS = Symbol.for('keelson.text');

/** What a merged field's binding carries for the functions of this package. */
export interface Access {
  readonly field: TextField;
  /** The store's own binding, which an input method never holds back. */
  readonly source: Binding<string | undefined>;
}

/** The merged field behind a binding, if it is one. */
export function accessOf(binding: unknown): Access | undefined {
  return (binding as { [ACCESS]?: Access })[ACCESS];
}

/** One merged field of one open store. */
export class TextField implements FieldDriver, SessionField {
  /** The latest that was used comes last. */
  private readonly sessions = new Map<string, TextSession>();
  private readonly copies = new Map<string, Copy[]>();
  /** The records whose binding has subscribers. */
  private readonly bound = new Set<string>();
  private readonly reported = new Set<string>();
  private clients = 0;

  constructor(readonly host: FieldHost) {}

  show(id: string, state: RecordState, before: RecordState): string | null | undefined {
    const isLoaded = this.sessions.has(id);
    if (!isLoaded && ![state, before].some((one) => hasEdits(one, this.host.key))) return undefined;
    const session = this.session(id);
    const show = (): void => session.show(before, state);
    if (!this.mayHaveCaret(id)) show();
    else {
      if (!isLoaded) session.followState(before);
      session.tracked(show);
    }
    return session.merged.hasHistory ? session.merged.shown : undefined;
  }

  created(id: string): void {
    const { host } = this;
    const { state, value } = host.read(id) ?? {};
    if (!state || !value || value.length < LONG || hasEdits(state, this.host.key)) return;
    if (state.fields.get(host.key)?.value !== value) return;
    const { key, stored } = createBase(host.key, value, value);
    host.write(id, { [key]: stored });
  }

  update(id: string, given: string | null): void {
    const found = this.host.read(id);
    const value = given ?? this.host.fallback;
    if (!found || found.value === value) return;
    const session = this.session(id);
    session.refresh();
    const [from, to] = [session.merged.value, value ?? ''];
    const exact = diff(from, to, caretIn(to));
    const hunks = exact.map((hunk) => ({ ...hunk, text: wellFormed(hunk.text) }));
    const isAsGiven = hunks.every(({ text }, at) => text === exact[at]?.text);
    const work = ({ doc }: Y.Transaction): string => {
      edit(textOf(doc), from.length, hunks);
      return isAsGiven ? to : applyHunks(from, hunks);
    };
    session.change(work, { isCleared: value === null });
    session.lastChange = { from, to: session.merged.value, hunks };
  }

  compact(id: string): void {
    const { state } = this.host.read(id) ?? {};
    if (state && hasEdits(state, this.host.key)) compactText({ host: this.host, id, state });
  }

  bind(id: string, source: Binding<string | undefined>): Binding<string | undefined> {
    const binding = bindText(source, {
      onError: this.host.onError,
      hunksBetween: (from, to) => {
        const last = this.sessions.get(id)?.lastChange;
        return last?.from === from && last.to === to ? last.hunks : diff(from, to);
      },
      watch: () => {
        this.bound.add(id);
        return () => void this.bound.delete(id);
      },
    });
    return Object.assign(binding, { [ACCESS]: { field: this, source } satisfies Access });
  }

  /** The session of a record. It may need a refresh. */
  session(id: string): TextSession {
    const { sessions } = this;
    const session = sessions.get(id) ?? new TextSession(this, id);
    sessions.delete(id);
    if (sessions.size >= MOST_LOADED) {
      const idle = [...sessions].filter(([, { merged }]) => merged.editors === 0);
      for (const [other] of idle.slice(0, 1 - MOST_LOADED)) sessions.delete(other);
    }
    sessions.set(id, session);
    return session;
  }

  current(id: string): MergedDocument | undefined {
    if (!this.host.read(id)) return undefined;
    const session = this.session(id);
    session.refresh();
    return session.merged;
  }

  change(id: string, work: (transaction: Y.Transaction) => void, outcome: Outcome): void {
    if (!this.current(id)) return;
    const session = this.session(id);
    const change = (): void => session.change(work, outcome);
    if (this.mayHaveCaret(id)) session.tracked(change);
    else change();
  }

  copiesIn(id: string): Copy[] {
    return this.copies.get(id) ?? [];
  }

  addCopy(id: string, copy: Copy): void {
    if (!this.copies.get(id)?.push(copy)) this.copies.set(id, [copy]);
  }

  updatedAt(id: string): unknown {
    return this.host.read(id)?.state.fields.get('updatedAt')?.value;
  }

  nextClient(): number {
    return hash(`${this.host.clocks.replicaId} ${this.clients++}`) % 2 ** 32;
  }

  noteDamage(id: string, keys: ReadonlySet<string>): void {
    for (const key of keys) {
      if (this.reported.size === this.reported.add(`${key} ${id}`).size) continue;
      const message = `An edit of the text "${this.host.key}" in record ${id} is damaged, and is left out. The rest of the text is unharmed. If the edit is missed, type it again.`;
      this.host.onError(new KeelsonError('text-damaged', message));
    }
  }

  /** Whether it is worth working out exactly what a change moves. */
  private mayHaveCaret(id: string): boolean {
    return this.bound.has(id) && focusedControl() !== undefined;
  }
}
