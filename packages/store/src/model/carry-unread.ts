import { deepEqual } from '@keelson/live';
import type { Json } from '../changes/change-set.ts';
import { isPlainObject } from '../schema/describe.ts';

/** A JSON value, and what its schema makes of it. */
interface Reading {
  readonly json: Json;
  readonly shown: unknown;
}

type Members = Readonly<Record<string, Json>>;

function memberOf({ json, shown }: Reading, key: string | number): Reading {
  return { json: (json as Members)[key] as Json, shown: (shown as Members)[key] };
}

function idOf({ shown }: Reading): unknown {
  return isPlainObject(shown) ? shown.id : undefined;
}

function inObject(old: Reading, next: Reading): Json | undefined {
  const result = new Map(Object.entries(next.json as Members));
  for (const [key, value] of Object.entries(old.json as Members)) {
    const wasShown = Object.hasOwn(old.shown as object, key);
    if (!result.has(key)) {
      if (!wasShown) result.set(key, value);
    } else if (wasShown) {
      const kept = carryUnread(memberOf(old, key), memberOf(next, key));
      if (kept === undefined) return undefined;
      result.set(key, kept);
    }
  }
  return Object.fromEntries(result);
}

/** Pairs each new item with an old one: an equal one, or one with its `id`, or the one in its place. */
function inArray(old: Reading[], next: Reading[]): Json | undefined {
  const left = new Set(old);
  const partners = new Map<Reading, Reading>();
  const pairBy = (keyOf: (item: Reading) => unknown): void => {
    const waiting = new Map<unknown, Reading[]>();
    for (const item of [...left].reverse()) {
      const key = keyOf(item);
      if (key !== undefined && !waiting.get(key)?.push(item)) waiting.set(key, [item]);
    }
    for (const item of next) {
      const partner = partners.has(item) ? undefined : waiting.get(keyOf(item))?.pop();
      if (partner && left.delete(partner)) partners.set(item, partner);
    }
  };
  pairBy(({ shown }) => JSON.stringify(shown));
  pairBy(idOf);
  const nameless = (items: Iterable<Reading>): Reading[] =>
    [...items].filter((item) => !partners.has(item) && idOf(item) === undefined);
  const [gone, come] = [nameless(left), nameless(next)];
  if (gone.length === come.length) pairBy((item) => (idOf(item) === undefined ? 0 : undefined));
  else if (come.length > 0 && gone.some(({ json, shown }) => !deepEqual(json, shown)))
    return undefined;
  const items = next.map((item) => {
    const partner = partners.get(item);
    return partner ? carryUnread(partner, item) : item.json;
  });
  return items.includes(undefined) ? undefined : (items as Json[]);
}

/**
 * The new value, with all that the old one held and its schema did not show, such as the keys of a
 * newer version. It is `undefined` when there is no telling where that belongs.
 */
export function carryUnread(old: Reading, next: Reading): Json | undefined {
  if (deepEqual(old.json, old.shown)) return next.json;
  if (deepEqual(old.shown, next.shown)) return old.json;
  const all = [old.json, old.shown, next.json, next.shown];
  if (all.every(isPlainObject)) return inObject(old, next);
  if (all.every(Array.isArray)) {
    const [oldJson, oldShown, nextJson, nextShown] = all.map(({ length }) => length);
    if (oldJson !== oldShown || nextJson !== nextShown) return undefined;
    const items = (list: Reading): Reading[] =>
      (list.json as Json[]).map((_, index) => memberOf(list, index));
    return inArray(items(old), items(next));
  }
  return next.json;
}
