import { KeelsonError } from '@keelson/errors';
import type { EntityModel, FieldModel } from '../model/model.ts';
import { describe, isPlainObject, listNames } from '../schema/describe.ts';
import { gather } from './expressions.ts';

/** How deep conditions nest, and how many refs a path or an order follows. */
const DEEPEST = 64;

export function invalid(place: string, cause: string): never {
  throw new KeelsonError('query-invalid', `Cannot query ${place}: ${cause}.`);
}

export function notOneOf(place: string, value: unknown, names: readonly string[]): never {
  return invalid(place, `${describe(value)} is not one of ${listNames(names)}`);
}

export function checkDepth(place: string, what: string, depth: number): void {
  if (depth > DEEPEST) invalid(place, `${what} are nested over ${DEEPEST} levels`);
}

/** The entries of an object that are not `undefined`. */
export function given(place: string, value: unknown): [string, unknown][] {
  if (!isPlainObject(value)) invalid(place, `expected an object, got ${describe(value)}`);
  const entries: [string, unknown][] = [];
  for (const name of Object.keys(value)) {
    const member = value[name];
    if (member !== undefined) entries.push([name, member]);
  }
  return entries;
}

/** The members of an object that may have only some names. */
export function partsOf(
  place: string,
  value: unknown,
  names: readonly string[],
): Record<string, unknown> {
  const parts: Record<string, unknown> = {};
  for (const [name, part] of given(place, value)) {
    if (!names.includes(name)) notOneOf(place, name, names);
    parts[name] = part;
  }
  return parts;
}

/** The parts of an `orderBy`, which is one part or an array of them. */
export function eachOrder<T>(orderBy: unknown, expand: (part: unknown) => T[]): T[] {
  return gather(Array.isArray(orderBy) ? orderBy : [orderBy ?? {}], expand);
}

export function isDescending(place: string, direction: unknown): boolean {
  if (direction !== 'asc' && direction !== 'desc')
    invalid(place, `an order is "asc" or "desc", not ${describe(direction)}`);
  return direction === 'desc';
}

export function isOpaque(field: FieldModel | undefined): boolean {
  const kind = field?.field.type.kind;
  return kind === 'json' || kind === 'blob';
}

/** The field of that name, or `undefined` for the id. */
export function fieldNamed(
  place: string,
  entity: EntityModel,
  name: string,
): FieldModel | undefined {
  const field = entity.byName.get(name);
  if (field || name === 'id') return field;
  return invalid(place, `no such field. The fields are: id, ${listNames(entity.byName.keys())}`);
}
