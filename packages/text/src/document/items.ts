import * as Y from 'yjs';
import type { Hunk } from '../diff/hunks.ts';
import type { Range } from '../format/ranges.ts';

/**
 * Where the Yjs client ids of each kind start. Those who type have ids of 32 bits. The others derive
 * from their content, so that every device makes the same item. A greater id goes further right.
 */
export const CLIENTS = { base: 2 ** 50, overlay: 2 ** 51, once: 2 ** 52 };

/** The shared text of a document. */
export function textOf(doc: Y.Doc): Y.Text {
  return doc.getText('text');
}

/** Yjs stores UTF-8, which cannot hold half of a surrogate pair. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Cs}/gu, '\uFFFD');
}

/** Inserts text as a client's next item, between two characters that need not be visible. */
export function place(
  transaction: Y.Transaction,
  client: number,
  text: string,
  left: Y.ID | null,
  right: Y.ID | null,
): void {
  const { doc } = transaction;
  const parent = textOf(doc);
  const id = Y.createID(client, Y.getState(doc.store, client));
  const item = new Y.Item(id, null, left, null, right, parent, null, new Y.ContentString(text));
  item.getMissing(transaction, doc.store);
  item.integrate(transaction, 0);
  parent._searchMarker = [];
}

/** Inserts text as this document's own, right after a character, or at the very start. */
export function placeAfter(transaction: Y.Transaction, text: string, left: Y.ID | null): void {
  const { doc } = transaction;
  const right = left ? Y.getItemCleanEnd(transaction, doc.store, left).right : textOf(doc)._start;
  place(transaction, doc.clientID, text, left, right?.id ?? null);
}

/** The items that hold a part of a range, as far as the document knows it. */
export function* itemsIn(doc: Y.Doc, { client, clock, length }: Range): Generator<Y.Item> {
  if (clock >= Y.getState(doc.store, client)) return;
  const structs = doc.store.clients.get(client) ?? [];
  for (let at = Y.findIndexSS(structs, clock); at < structs.length; at++) {
    const struct = structs[at] as Y.Item | Y.GC;
    if (struct.id.clock >= clock + length) return;
    if (struct instanceof Y.Item) yield struct;
  }
}

/** Whether a document shows any character of a range. */
export function shows(doc: Y.Doc, range: Range): boolean {
  for (const item of itemsIn(doc, range)) if (!item.deleted) return true;
  return false;
}

/** Whether a document has heard of all of a range. */
export function knows(doc: Y.Doc, { client, clock, length }: Range): boolean {
  return clock + length <= Y.getState(doc.store, client);
}

/** Deletes what the document shows of a range, and says whether there was any. */
export function remove(transaction: Y.Transaction, range: Range): boolean {
  const { doc } = transaction;
  if (!shows(doc, range)) return false;
  for (const clock of [range.clock, range.clock + range.length]) {
    const [item] = itemsIn(doc, { ...range, clock, length: 1 });
    if (item) Y.getItemCleanStart(transaction, Y.createID(range.client, clock));
  }
  for (const item of itemsIn(doc, range)) item.delete(transaction);
  textOf(doc)._searchMarker = [];
  return true;
}

/** Deletes all that some clients inserted, and says whether any of it showed. */
export function removeClients(
  doc: Y.Doc,
  test: (client: number) => boolean,
  origin?: unknown,
): boolean {
  const clients = [...doc.store.clients.keys()].filter(test);
  if (clients.length === 0) return false;
  return doc.transact(
    (transaction) =>
      clients
        .map((client) => remove(transaction, { client, clock: 0, length: Infinity }))
        .includes(true),
    origin,
  );
}

/** Yjs's index for a position in the string, which leaves out what an editor has embedded. */
function indexOf(text: Y.Text, position: number): number {
  let index = position;
  for (const { insert } of text.toDelta() as { insert: unknown }[]) {
    if (typeof insert !== 'string') index++;
    else if ((position -= insert.length) < 0) break;
  }
  return index;
}

/** Edits a shared text, whose string has `length`. */
export function edit(text: Y.Text, length: number, hunks: readonly Hunk[]): void {
  const hasEmbeds = text.length !== length;
  for (const hunk of hunks.toReversed()) {
    const at = hasEmbeds ? indexOf(text, hunk.at) : hunk.at;
    const end =
      hasEmbeds && hunk.length ? indexOf(text, hunk.at + hunk.length - 1) + 1 : at + hunk.length;
    text.delete(at, end - at);
    text.insert(at, hunk.text);
  }
}
