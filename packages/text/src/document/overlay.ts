import * as Y from 'yjs';
import { diff } from '../diff/diff.ts';
import { rebaseHunks, type Hunk } from '../diff/hunks.ts';
import { hash } from '../format/hash.ts';
import type { Base } from '../format/stored-text.ts';
import { baseClient } from './build.ts';
import { insertionClients, insertionOf, tidyInsertions } from './insertions.ts';
import { CLIENTS, place, remove, removeClients, textOf, wellFormed } from './items.ts';

/** A hunk is given an item for each word, up to this many. */
const MOST_WORDS = 200;

/** A history, as a document. */
export interface Built {
  readonly base: Base;
  readonly doc: Y.Doc;
}

/**
 * What was written beside a history: to the plain value, or in another history. It is shown as
 * differences from the base, and worked out anew whenever those sources change.
 */
export interface Overlay {
  /** The clients of its insertions. */
  readonly clients: ReadonlySet<number>;
  /** The insertions that no piece holds yet. They are saved with the next edit, which may lean on them. */
  unsaved: Uint8Array | undefined;
  /** Whether the document differs from its pieces. */
  isVisible: boolean;
}

/** Splits a text into words, each with the space before it. */
function wordsOf(text: string): string[] {
  const words = text.match(/\s*\S+|\s+/g) ?? [];
  if (words.length <= MOST_WORDS) return words;
  return [...words.slice(0, MOST_WORDS), words.slice(MOST_WORDS).join('')];
}

function isOverlay(client: number): boolean {
  return client >= CLIENTS.overlay && client < CLIENTS.once;
}

/** How much was typed in a history. It only grows, so the one that leads stays ahead as people type in it. */
export function weightOf({ doc }: Built): number {
  let weight = 0;
  for (const client of doc.store.clients.keys())
    if (client < CLIENTS.base) weight += Y.getState(doc.store, client);
  return weight;
}

function hunksBeside({ base, doc }: Built, others: readonly Built[], plain: string | null): Hunk[] {
  const hunks: Hunk[] = [];
  const shown = new Set(insertionClients(doc).map(insertionOf));
  let rewritten: string | undefined;
  for (const other of others) {
    tidyInsertions(other.doc);
    removeClients(other.doc, (client) => isOverlay(client) || shown.has(insertionOf(client)));
    const [from, to] = [other.base.text, textOf(other.doc).toString()];
    if (plain !== base.plain && plain === other.base.plain && rewritten === undefined)
      rewritten = to;
    else hunks.push(...rebaseHunks(diff(from, to), diff(from, base.text)));
  }
  if (plain === base.plain) return hunks;
  return [...hunks, ...diff(base.text, rewritten ?? plain ?? '')];
}

/** Hides insertions that were saved as part of an earlier overlay. */
export function retract(doc: Y.Doc, overlay: Overlay, origin?: unknown): void {
  if (removeClients(doc, (client) => isOverlay(client) && !overlay.clients.has(client), origin))
    overlay.isVisible = true;
}

/** Lays the other histories, and a changed plain value, over the history that leads. */
export function layOver(leader: Built, others: readonly Built[], plain: string | null): Overlay {
  const { base, doc } = leader;
  const hunks = hunksBeside(leader, others, plain);
  const clients = new Set<number>();
  const overlay: Overlay = { clients, unsaved: undefined, isVisible: hunks.length > 0 };
  if (hunks.length > 0) {
    const client = baseClient(base);
    const idAt = (at: number): Y.ID | null =>
      at >= 0 && at < base.text.length ? Y.createID(client, at) : null;
    const keep = (update: Uint8Array): void => void (overlay.unsaved = update);
    doc.on('update', keep);
    doc.transact((transaction) => {
      for (const { at, text } of hunks) {
        let [left, seed] = [idAt(at - 1), `${base.key} ${at}`];
        // A word's id derives from those before it, so a hunk that grows keeps what it had.
        for (const word of wordsOf(wellFormed(text))) {
          const own = CLIENTS.overlay + hash(`${seed} ${word}`);
          if (!doc.store.clients.has(own)) place(transaction, own, word, left, idAt(at));
          clients.add(own);
          [left, seed] = [Y.createID(own, word.length - 1), String(own)];
        }
      }
    });
    doc.off('update', keep);
    doc.transact((transaction) => {
      for (const { at, length } of hunks)
        if (length > 0) remove(transaction, { client, clock: at, length });
    });
  }
  retract(doc, overlay);
  if (tidyInsertions(doc)) overlay.isVisible = true;
  return overlay;
}
