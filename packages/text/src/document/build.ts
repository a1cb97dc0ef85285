import * as Y from 'yjs';
import { hash } from '../format/hash.ts';
import type { Base } from '../format/stored-text.ts';
import { applyUpdate, encodeUpdate, updatesIn } from '../format/updates.ts';
import { CLIENTS, place, textOf } from './items.ts';

/** The Yjs client that stands for a base's text. */
export function baseClient(base: Base): number {
  return CLIENTS.base + hash(base.key);
}

/** Long pieces hold the older edits, on which the others build. Every device takes the same order. */
export function inOrder(
  pieces: Iterable<readonly [string, string]>,
): (readonly [string, string])[] {
  return [...pieces].sort(([a, one], [b, other]) => other.length - one.length || (a < b ? -1 : 1));
}

/** A new document with a base and all the updates that it takes. `damaged` has the keys of the others. */
export function build(
  base: Base,
  pieces: ReadonlyMap<string, string>,
): { doc: Y.Doc; damaged: Set<string> } {
  const [damaged, refused] = [new Set<string>(), new Set<string>()];
  for (;;) {
    const doc = new Y.Doc();
    const count = refused.size;
    let trying: [key: string, update: string] | undefined;
    textOf(doc);
    try {
      doc.transact((transaction) => {
        if (base.text) place(transaction, baseClient(base), base.text, null, null);
        for (const [key, piece] of inOrder(pieces)) {
          for (const update of updatesIn(piece)) {
            if (refused.has(update)) damaged.add(key);
            else applyUpdate(doc, (trying = [key, update])[1]);
          }
        }
      });
      return { doc, damaged };
    } catch (error) {
      // A part of the update may be in the document, so all starts again.
      if (!trying || refused.add(trying[1]).size === count) throw error;
    }
  }
}

/** One stored update with all of a document but its base. It holds no deleted text. */
export function snapshotOf(doc: Y.Doc, base: Base): string {
  const known = Y.encodeStateVector(new Map([[baseClient(base), base.text.length]]));
  return encodeUpdate({ version: 2, bytes: Y.encodeStateAsUpdateV2(doc, known) });
}
