import type { Json } from '../changes/change-set.ts';
import { CHANGE_LIMITS } from '../changes/limits.ts';
import { describe, isPlainObject } from '../schema/describe.ts';

/** Says why a value cannot be stored. Whoever catches it adds the entity and the field. */
export class Refusal extends Error {}

/** A plain copy of a value. Refuses whatever JSON would not give back as it was. */
export function toJson(value: unknown, path: (string | number)[] = []): Json {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number' && Number.isFinite(value)) return value + 0;
  if (!Array.isArray(value) && !isPlainObject(value)) {
    const place = path.length > 0 ? ` at ${path.join('.')}` : '';
    throw new Refusal(`JSON cannot hold ${describe(value)}${place}`);
  }
  if (path.length >= CHANGE_LIMITS.jsonDepth) {
    throw new Refusal(`the value is circular, or nested over ${CHANGE_LIMITS.jsonDepth} levels`);
  }
  const member = (key: string | number, item: unknown): Json => {
    path.push(key);
    const json = toJson(item, path);
    path.pop();
    return json;
  };
  if (Array.isArray(value)) return Array.from(value, (item, index) => member(index, item));
  const defined = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(defined.map(([key, item]) => [key, member(key, item)]));
}

/** A value's arrays, plain objects and other objects, at any depth, each once. */
export function objectsIn(value: unknown, found = new Set<object>()): Set<object> {
  if (typeof value !== 'object' || value === null || found.has(value)) return found;
  found.add(value);
  if (Array.isArray(value) || isPlainObject(value))
    for (const member of Object.values(value)) objectsIn(member, found);
  return found;
}

/** Freezes arrays and plain objects, at any depth. */
export function deepFreeze<T>(value: T): T {
  for (const object of objectsIn(value))
    if (Array.isArray(object) || isPlainObject(object)) Object.freeze(object);
  return value;
}
