import * as Y from 'yjs';
import { hash } from '../format/hash.ts';
import { CLIENTS, place, removeClients, textOf } from './items.ts';

/**
 * The client of an insertion that appears once has 30 bits that say which it is. The other 22 tell
 * apart the ways in which devices have placed it: one says that the text was empty, 20 stand for what
 * it leans on, and the last is 0 for its separator and 1 for its text.
 */
const PLACEMENTS = 2 ** 22;
const INTO_EMPTY = 2 ** 21;

/** Which insertion a client belongs to, or a negative number for any other client. */
export function insertionOf(client: number): number {
  return Math.floor((client - CLIENTS.once) / PLACEMENTS);
}

/** The clients of a document's insertions. */
export function insertionClients(doc: Y.Doc): number[] {
  return [...doc.store.clients.keys()].filter((client) => client >= CLIENTS.once);
}

function clientsInOrder(doc: Y.Doc): number[] {
  const clients: number[] = [];
  for (let item = textOf(doc)._start; item; item = item.right)
    if (item.id.client >= CLIENTS.once) clients.push(item.id.client);
  return clients;
}

/**
 * Adds an insertion at the end, unless the document has had it, and says whether it did. It leans only
 * on the insertion before it, so devices that have typed different things still place it alike.
 */
export function insert(
  transaction: Y.Transaction,
  { key, text, separator }: { key: string; text: string; separator: string },
): boolean {
  const { doc } = transaction;
  const insertion = hash(JSON.stringify([key, text])) % 2 ** 30;
  const earlier = clientsInOrder(doc);
  if (earlier.some((client) => insertionOf(client) === insertion)) return false;
  const last = earlier.at(-1);
  let left = last ? Y.createID(last, Y.getState(doc.store, last) - 1) : null;
  const placement =
    (textOf(doc).length === 0 ? INTO_EMPTY : 0) + 2 * (hash(`${last} ${separator}`) % 2 ** 20);
  const client = CLIENTS.once + insertion * PLACEMENTS + placement;
  if (separator) {
    place(transaction, client, separator, left, null);
    left = Y.createID(client, separator.length - 1);
  }
  place(transaction, client + 1, text, left, null);
  return true;
}

/** The separators that would start the text: each that comes first where all devices found it empty. */
function needlessSeparators(doc: Y.Doc, isKept: (client: number) => boolean): Set<number> {
  const separators: { client: number; anchor: number | undefined }[] = [];
  for (let item = textOf(doc)._start; item; item = item.right) {
    const { client, clock } = item.id;
    if (client >= CLIENTS.once && client % 2 === 0 && clock === 0)
      separators.push({ client, anchor: item.origin?.client });
  }
  const afterText = separators.filter(({ client }) => client % PLACEMENTS < INTO_EMPTY);
  const passed = new Set(afterText.map(({ anchor }) => anchor));
  const needless = new Set<number>();
  let isAtStart = false;
  for (const { client, anchor } of separators) {
    isAtStart ||= !passed.has(anchor);
    passed.add(anchor);
    if (!isKept(client)) continue;
    if (isAtStart) needless.add(client);
    isAtStart = false;
  }
  return needless;
}

/** Hides all placements of an insertion but the lowest, and needless separators. Says whether it hid any. */
export function tidyInsertions(doc: Y.Doc): boolean {
  const lowest = new Map<number, number>();
  for (const client of insertionClients(doc).sort((a, b) => b - a))
    lowest.set(insertionOf(client), client - (client % 2));
  if (lowest.size === 0) return false;
  const isKept = (client: number): boolean =>
    lowest.get(insertionOf(client)) === client - (client % 2);
  const needless = needlessSeparators(doc, isKept);
  return removeClients(
    doc,
    (client) => client >= CLIENTS.once && (!isKept(client) || needless.has(client)),
  );
}
