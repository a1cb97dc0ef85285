import { shallowEqual } from '@keelson/live';
import * as Y from 'yjs';
import { covers, rangesOf } from '../format/ranges.ts';
import { createBase, type Base, type History, type StoredText } from '../format/stored-text.ts';
import { applyUpdate, updatesIn } from '../format/updates.ts';
import { build, inOrder } from './build.ts';
import { insertionClients } from './insertions.ts';
import { textOf } from './items.ts';
import { layOver, retract, weightOf, type Overlay } from './overlay.ts';
import { transplant } from './transplant.ts';

const NO_PIECES: ReadonlyMap<string, string> = new Map();

/** What a document needs from its owner. */
export interface DocumentHost {
  /** The stored key of the field. */
  readonly field: string;
  /** Whether to build anew whenever the order of updates could matter, as it does for forged ones. */
  readonly isStrict?: boolean;
  /** Hears that `doc` is about to give way to one that is built anew. */
  replacing?(next: Y.Doc): void;
  /** Hears that it has. */
  replaced?(): void;
  /** Receives what an editor's observer throws. */
  onError?(error: unknown): void;
}

/** All but the leading history's pieces. While that stays the same, so does the overlay. */
function surroundingsOf({ plain, histories }: StoredText, leader: History | undefined): unknown[] {
  const others = histories.filter((history) => history !== leader);
  return [plain, ...others.flatMap(({ base, pieces }) => [base.key, ...pieces.values()])];
}

/**
 * The Yjs document of one field of one record. It depends only on what is stored, and not on the
 * order in which that came, so all devices show the same. It is the origin of its own transactions.
 */
export class MergedDocument {
  doc!: Y.Doc;
  base!: Base;
  overlay!: Overlay;
  /** The text of `doc`. */
  value = '';
  /** Whether an empty text stands for no value. */
  isCleared = false;
  /** Whether anything is stored but the plain value. */
  hasHistory = false;
  /** The pieces that `doc` holds. */
  pieces = NO_PIECES;
  /** The keys of the pieces and bases that it could not take whole. */
  damaged: ReadonlySet<string> = new Set();
  /** Set when `doc` may hold anything but its pieces. */
  isStale = true;
  /** How many editors hold `doc`, which must then stay the same object. */
  editors = 0;
  private surroundings: unknown[] = [];

  constructor(private readonly host: DocumentHost) {}

  /** What the field shows. */
  get shown(): string | null {
    return this.value === '' && this.isCleared ? null : this.value;
  }

  /** Whether following would change nothing. */
  holds(stored: StoredText, start: string): boolean {
    const history = this.historyIn(stored);
    const pieces = history?.pieces ?? NO_PIECES;
    return (
      this.mayAdvance(stored, history, start) &&
      pieces.size === this.pieces.size &&
      [...pieces].every(([key, piece]) => this.pieces.get(key) === piece)
    );
  }

  /** Comes to show what is stored. `start` is the text of a field that has no history yet. */
  follow(stored: StoredText, start: string): void {
    const history = this.historyIn(stored);
    if (!this.mayAdvance(stored, history, start) || !this.advance(history?.pieces ?? NO_PIECES))
      this.rebuild(stored, start);
    this.hasHistory = stored.histories.length > 0;
    this.isCleared = this.historyIn(stored)?.isCleared ?? stored.plain === null;
  }

  private historyIn({ histories }: StoredText): History | undefined {
    return histories.find(({ base }) => base.key === this.base?.key);
  }

  private mayAdvance(stored: StoredText, history: History | undefined, start: string): boolean {
    if (this.isStale || !shallowEqual(surroundingsOf(stored, history), this.surroundings))
      return false;
    if (stored.damaged.some((key) => !this.damaged.has(key))) return false;
    return (
      !!history ||
      (stored.histories.length === 0 &&
        start === this.base.text &&
        stored.plain === this.base.plain)
    );
  }

  /** Applies what is new in the pieces, unless they have lost something, or are damaged. */
  private advance(pieces: ReadonlyMap<string, string>): boolean {
    const replaced = new Map([...this.pieces].filter(([key, held]) => pieces.get(key) !== held));
    const changed = inOrder([...pieces].filter(([key, piece]) => this.pieces.get(key) !== piece));
    if (replaced.size + changed.length === 0) return true;
    if ([...replaced.keys()].some((key) => this.damaged.has(key))) return false;
    const added = changed.flatMap(([key, piece]) => {
      const held = replaced.get(key);
      if (held === undefined || !piece.startsWith(`${held} `)) return updatesIn(piece);
      replaced.delete(key);
      return updatesIn(piece.slice(held.length + 1));
    });
    const insertions = insertionClients(this.doc).length;
    let isApplied = false;
    try {
      if (this.host.isStrict && (replaced.size > 0 || !this.isNew(added))) return false;
      if (!covers(added, updatesIn(...replaced.values()))) return false;
      const work = (): void => {
        for (const update of added) applyUpdate(this.doc, update);
        retract(this.doc, this.overlay, this);
        isApplied = true;
      };
      Y.transact(this.doc, work, this, false);
    } catch (error) {
      if (!isApplied) return false;
      this.host.onError?.(error);
    }
    // What is hidden of insertions depends on all of them.
    if (insertionClients(this.doc).length > insertions) return false;
    this.pieces = pieces;
    this.value = textOf(this.doc).toString();
    return true;
  }

  /** Whether there is one update, with no id that another has. */
  private isNew(updates: readonly string[]): boolean {
    const { store } = this.doc;
    if (updates.length !== 1 || store.pendingStructs) return false;
    return rangesOf(updates).inserted.every(
      ({ client, clock }) => clock >= Y.getState(store, client),
    );
  }

  private rebuild(stored: StoredText, start: string): void {
    const { plain } = stored;
    const histories =
      stored.histories.length > 0
        ? stored.histories
        : [{ base: createBase(this.host.field, start, plain), pieces: NO_PIECES }];
    const all = histories.map((history) => ({
      ...history,
      ...build(history.base, history.pieces),
    }));
    const leader = all.reduce((best, next) => (weightOf(next) > weightOf(best) ? next : best));
    const overlay = layOver(
      leader,
      all.filter((other) => other !== leader),
      plain,
    );
    if (this.doc) this.host.replacing?.(leader.doc);
    try {
      if (this.editors === 0) this.doc = leader.doc;
      else transplant(this.doc, leader.doc, this);
    } catch (error) {
      this.host.onError?.(error);
    }
    this.base = leader.base;
    this.pieces = leader.pieces;
    this.overlay = overlay;
    this.damaged = new Set([...stored.damaged, ...all.flatMap(({ damaged }) => [...damaged])]);
    this.surroundings = surroundingsOf(stored, this.historyIn(stored));
    this.value = textOf(this.doc).toString();
    this.isStale = false;
    this.host.replaced?.();
  }
}
