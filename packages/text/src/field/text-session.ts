import { KeelsonError } from '@keelson/errors';
import type { FieldHost } from '@keelson/store';
import type { RecordState } from '@keelson/store/changes';
import * as Y from 'yjs';
import { mergeTexts } from '../diff/diff.ts';
import type { Hunk } from '../diff/hunks.ts';
import { holdsReplacement, hunksOf, noteTransaction, type Edit } from '../document/edits.ts';
import { textOf } from '../document/items.ts';
import { textAfter } from '../document/keystroke.ts';
import { MergedDocument } from '../document/merged-document.ts';
import { writerPrefix } from '../format/pieces.ts';
import { baseKeyOf, clearedKey, readText, type StoredText } from '../format/stored-text.ts';
import { rescues, takenBack } from './losses.ts';
import { lacks, planRetyping, type LoggedEdit } from './retyping.ts';
import { storeUpdates } from './storing.ts';
import { TextReversal, type Outcome, type Undoable } from './text-reversal.ts';

/** How many of its latest edits a tab can make again after a refusal. */
const MOST_LOGGED = 10_000;
/** An editor's typing is one undo step, until it pauses for this many milliseconds. */
const PAUSE = 1000;
const GONE: StoredText = { plain: null, histories: [], damaged: [] };

/** What a session needs of its field. */
export interface SessionField extends Undoable {
  readonly host: FieldHost;
  /** A Yjs client id that this store has not used. */
  nextClient(): number;
  /** Hears of damaged pieces, each time that it meets them. */
  noteDamage(id: string, keys: ReadonlySet<string>): void;
  update(id: string, value: string): void;
}

/** Keeps one record's document and the store in step, in both directions. */
export class TextSession {
  readonly merged: MergedDocument;
  /** The latest change that `tracked` saw. */
  lastChange: { from: string; to: string; hunks: Hunk[] } | undefined;
  private unsaved: Edit & { updates: Uint8Array[] } = { inserted: [], deleted: [], updates: [] };
  private log: LoggedEdit[] = [];
  private transactions = 0;
  /** Whether a refusal has left later writes without what they build on. */
  private hasGaps = false;
  private typing = { name: '', at: -Infinity };
  private activity: 'following' | 'changing' | undefined;
  private observed: Y.Doc | undefined;
  /** Hears which logged edits are about to be lost, while a merge is being shown. */
  private onLoss: ((lost: LoggedEdit[], next: Y.Doc) => void) | undefined;

  constructor(
    private readonly field: SessionField,
    private readonly id: string,
  ) {
    this.merged = new MergedDocument({
      field: field.host.key,
      onError: field.host.onError,
      replacing: (next) => {
        const lost = new Set(this.log.filter((edit) => lacks(next, edit)));
        this.log = this.log.filter((edit) => !lost.has(edit));
        this.onLoss?.([...lost], next);
      },
      replaced: () => this.observe(),
    });
  }

  /** Brings the document up to date, and says whether its record exists. */
  refresh(): boolean {
    const found = this.field.host.read(this.id);
    if (!this.activity) this.follow(found ? this.read(found.state) : GONE, found?.value ?? '');
    return found !== undefined;
  }

  /** Shows a state that the store does not hold yet, or no longer. */
  followState(state: RecordState): void {
    const stored = this.read(state);
    this.follow(stored, stored.plain ?? this.field.host.fallback ?? '');
  }

  /** Shows the state that a write or a merge leaves, and mends what that has cost. */
  show(before: RecordState, after: RecordState): void {
    const { field, id, merged } = this;
    const refused = takenBack(before, after);
    if (refused.length > 0) this.followState(before);
    const former = merged.value;
    let lost: LoggedEdit[] = [];
    let retype: ((transaction: Y.Transaction) => void) | undefined;
    this.onLoss = (edits, next) => {
      lost = edits;
      // The first was refused for what it is. The others may have been only for holding it too.
      const later = edits.filter(({ transaction }) => transaction !== edits[0]?.transaction);
      if (refused.length > 0 && later.length > 0) retype = planRetyping(merged.doc, next, later);
    };
    this.followState(after);
    this.onLoss = undefined;
    const { damaged, base: known } = merged;
    const fields = rescues(field.host, { before, after }, { damaged, refused, known });
    const isRescued = Object.keys(fields).length > 0;
    if (refused.length > 0) {
      // A server that has refused one piece cannot tell what was typed into the next.
      const own = writerPrefix(known, field.host.clocks.replicaId);
      const isAllOwn =
        lost.length > 0 && refused.every((key) => key.startsWith(own) || !baseKeyOf(key));
      const isSeveral = new Set(refused.map((key) => before.fields.get(key)?.clock)).size > 1;
      if ((this.hasGaps || (isSeveral && !isAllOwn)) && former !== merged.value)
        this.handBack(former);
      this.hasGaps ||= isRescued || merged.doc.store.pendingStructs !== null;
    }
    if (isRescued) {
      this.log.push(...lost);
      this.inBackground(() => field.host.write(id, fields));
    } else if (retype) {
      const work = retype;
      this.inBackground(() => field.change(id, work, {}));
    }
  }

  /** Runs work, and notes exactly what it does to the text. */
  tracked(work: () => void): void {
    const [text, from] = [textOf(this.merged.doc), this.merged.value];
    const events: Hunk[][] = [];
    const note = (event: Y.YTextEvent): void => void events.push(hunksOf(event));
    text.observe(note);
    try {
      work();
    } finally {
      text.unobserve(note);
    }
    const [hunks, ...more] = events;
    if (hunks && more.length === 0) this.lastChange = { from, to: this.merged.value, hunks };
  }

  /** Edits the document, which is up to date, and stores that. `work` may give the new text. */
  change(work: (transaction: Y.Transaction) => string | void, outcome: Outcome): void {
    const { doc } = this.merged;
    let [value, isDone]: [string | void, boolean] = [undefined, false];
    this.activity = 'changing';
    try {
      doc.transact((transaction) => {
        value = work(transaction);
        isDone = true;
      }, this);
    } catch (error) {
      if (!isDone) this.merged.isStale = true;
      if (!isDone) throw error;
      this.field.host.onError(error);
    } finally {
      this.activity = undefined;
    }
    // An editor's observer may have answered with an edit of its own.
    this.save(
      outcome,
      this.unsaved.updates.length === 1 ? (value as string | undefined) : undefined,
    );
  }

  private handBack(text: string): void {
    const { id } = this;
    const { host } = this.field;
    const message = `Typing in the text "${host.key}" of record ${id} was refused, and is taken back. The text as it was is in this error's "text".`;
    host.later(() =>
      host.onError(Object.assign(new KeelsonError('text-refused', message), { id, text })),
    );
  }

  private read(state: RecordState): StoredText {
    return readText(state, this.field.host.key, this.merged.base);
  }

  private follow(stored: StoredText, start: string): void {
    const { activity } = this;
    this.activity ??= 'following';
    try {
      this.merged.follow(stored, start);
    } finally {
      this.activity = activity;
    }
    this.field.noteDamage(this.id, this.merged.damaged);
  }

  /** Listens to a document that is new, or has new contents. */
  private observe(): void {
    const { merged } = this;
    const { doc } = merged;
    // Lost updates may come back, so their ids must never be given to other text.
    doc.clientID = this.field.nextClient();
    this.unsaved = { inserted: [], deleted: [], updates: [] };
    if (doc === this.observed) return;
    this.observed = doc;
    doc.on('afterTransaction', (transaction) => {
      if (transaction.origin !== merged) noteTransaction(this.unsaved, transaction);
    });
    doc.on('update', (update, origin) => {
      if (origin !== merged) this.unsaved.updates.push(update);
    });
    doc.on('afterAllTransactions', () => {
      if (this.unsaved.updates.length === 0 || this.activity === 'changing') return;
      if (this.activity) this.field.host.later(() => this.saveEditorsWork());
      else this.saveEditorsWork();
    });
  }

  private saveEditorsWork(): void {
    const { field, id, merged, typing } = this;
    const now = field.host.clocks.now();
    if (now - typing.at > PAUSE) typing.name = `text ${field.host.key} ${now}\n${id}`;
    typing.at = now;
    const work = (): void => {
      const found = field.host.read(id);
      const text = textAfter(merged.doc, merged.value, this.unsaved);
      if (!found) return this.resetSoon();
      if (merged.holds(this.read(found.state), found.value ?? '')) {
        // Other devices read half of a surrogate pair as a replacement character.
        if (this.unsaved.updates.some(holdsReplacement)) this.resetSoon();
        return this.save({}, text);
      }
      // A rollback has taken away some of what the editor shows.
      const wanted = mergeTexts(merged.value, text, found.value ?? '');
      merged.isStale = true;
      field.update(id, wanted);
    };
    try {
      field.host.transaction(work, { typing: typing.name });
    } catch (error) {
      field.host.onError(error);
      this.resetSoon();
    }
  }

  /** Puts the document right, once the editor has finished its own update. */
  private resetSoon(): void {
    queueMicrotask(() => {
      this.merged.isStale = true;
      this.attempt(() => this.refresh());
    });
  }

  private save({ isCleared = false, updatedAt }: Outcome, value: string | undefined): void {
    const { field, id, merged } = this;
    const { host } = field;
    const { updates, inserted, deleted } = this.unsaved;
    this.unsaved = { inserted: [], deleted: [], updates: [] };
    const before = { isCleared: merged.shown === null, updatedAt: field.updatedAt(id) };
    merged.value = value ?? textOf(merged.doc).toString();
    const clears = merged.value === '' && isCleared !== merged.isCleared;
    if (updates.length === 0 && !clears) return;
    const after = { isCleared, updatedAt: updatedAt ?? Math.floor(host.clocks.now()) };
    const fields = {
      ...(clears && { [clearedKey(merged.base)]: isCleared }),
      updatedAt: after.updatedAt as number,
    };
    const reversal = new TextReversal(field, id, { inserted, deleted, before, after });
    if (this.log.push({ inserted, deleted, transaction: this.transactions }) > 2 * MOST_LOGGED)
      this.log = this.log.slice(-MOST_LOGGED);
    host.later(() => {
      this.transactions++;
      // The transaction may have been rolled back.
      if (merged.editors > 0) this.attempt(() => this.refresh());
    });
    try {
      const { state } = host.read(id) as { state: RecordState };
      storeUpdates({ host, id, state }, merged, { updates, fields, reversal });
    } catch (error) {
      merged.isStale = true;
      throw error;
    }
  }

  private inBackground(work: () => void): void {
    const { host } = this.field;
    host.later(() =>
      this.attempt(() => host.read(this.id) && host.transaction(work, { undoable: false })),
    );
  }

  private attempt(work: () => unknown): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof KeelsonError && error.code === 'store-closed'))
        this.field.host.onError(error);
    }
  }
}
