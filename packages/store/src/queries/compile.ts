import { KeelsonError } from '@keelson/errors';
import type { Column, Condition, Plan } from '../controllers/controller.ts';
import { Refusal } from '../model/json-value.ts';
import { CREATED_AT, type EntityModel, type FieldModel, type SideModel } from '../model/model.ts';
import { describe, isPlainObject, listNames } from '../schema/describe.ts';
import { searchWords } from '../text/fold.ts';

const DEEPEST = 64;
const PARTS = ['where', 'search', 'orderBy', 'limit', 'offset'];
/** Unlike a condition that is left out, this counts inside `or` and `not`. */
const ALWAYS: Condition = { op: 'and', of: [] };

function invalid(place: string, cause: string): never {
  throw new KeelsonError('query-invalid', `Cannot query ${place}: ${cause}.`);
}

/** The entries of an object that are not `undefined`. */
function given(place: string, value: unknown): [string, unknown][] {
  if (!isPlainObject(value)) invalid(place, `expected an object, got ${describe(value)}`);
  const entries: [string, unknown][] = [];
  for (const name of Object.keys(value)) {
    const member = value[name];
    if (member !== undefined) entries.push([name, member]);
  }
  return entries;
}

/** The same in one order, so that equal queries get equal plans. */
function givenInOrder(place: string, value: unknown): [string, unknown][] {
  const entries = given(place, value);
  return entries.length > 1 ? entries.sort(([a], [b]) => (a < b ? -1 : 1)) : entries;
}

/** `flatMap`, which V8 runs several times slower. Each row of a list may compile a query. */
function gather<T, U>(items: readonly T[], expand: (item: T) => readonly U[]): U[] {
  const all: U[] = [];
  for (const item of items) for (const part of expand(item)) all.push(part);
  return all;
}

function list(place: string, value: unknown): unknown[] {
  return Array.isArray(value) ? value : invalid(place, `expected an array, got ${describe(value)}`);
}

function every(parts: Condition[]): Condition {
  const flat = gather(parts, (part) => (part.op === 'and' ? part.of : [part]));
  return flat.length === 1 ? (flat[0] as Condition) : { op: 'and', of: flat };
}

function presence(place: string, wanted: unknown, condition: Condition): Condition {
  if (typeof wanted !== 'boolean')
    invalid(place, `present is true or false, not ${describe(wanted)}`);
  return wanted ? condition : { op: 'not', of: condition };
}

function isOpaque({ field }: FieldModel): boolean {
  return field.type.kind === 'json' || field.type.kind === 'blob';
}

/** A value to compare a field with, or the id when there is no field. */
function operand(place: string, field: FieldModel | undefined, value: unknown): string | number {
  if (value === null) invalid(place, 'a value is never null; use { present: false }');
  if (field && isOpaque(field)) invalid(place, 'this kind of field only takes { present }');
  if (!field || field.codec.column === 'text' || field.codec.column === 'exact') {
    return typeof value === 'string'
      ? value
      : invalid(place, `expected text, got ${describe(value)}`);
  }
  if (field.field.type.kind === 'number' && (value === Infinity || value === -Infinity))
    return value;
  try {
    return field.codec.toColumn(field.codec.store(value)) as number;
  } catch (error) {
    if (error instanceof Refusal) invalid(place, error.message);
    throw error;
  }
}

function onField(place: string, field: FieldModel | undefined, test: unknown): Condition[] {
  const column: Column = field?.column ?? 'id';
  const among = (values: unknown[]): Condition => ({
    op: 'in',
    column,
    values: new Set(values.map((value) => operand(place, field, value))),
  });
  if (!isPlainObject(test)) return [among([test])];
  return givenInOrder(place, test).map(([op, value]): Condition => {
    if (op === 'in') return among(list(place, value));
    if (op === 'ne') return { op: 'not', of: among([value]) };
    if (op === 'present') return presence(place, value, { op, column });
    if (op === 'gt' || op === 'gte' || op === 'lt' || op === 'lte') {
      return { op, column, value: operand(place, field, value) };
    }
    return invalid(place, `${describe(op)} is not one of ne, in, gt, gte, lt, lte, present`);
  });
}

function onRelation(place: string, { relation, side }: SideModel, test: unknown): Condition[] {
  const linked = (ids: unknown[]): Condition => ({
    op: 'linked',
    relation: relation.index,
    side,
    ids: new Set(ids.map((id) => operand(place, undefined, id) as string)),
  });
  return gather(givenInOrder(place, test), ([op, value]): Condition[] => {
    const ids: unknown[] = Array.isArray(value) ? value : [value];
    if (op === 'has') return [linked(ids)];
    if (op === 'all') return [ALWAYS, ...ids.map((id) => linked([id]))];
    if (op === 'none') return [{ op: 'not', of: linked(ids) }];
    if (op === 'present')
      return [presence(place, value, { op: 'linked', relation: relation.index, side })];
    return invalid(place, `${describe(op)} is not one of has, all, none, present`);
  });
}

function fieldNamed(entity: EntityModel, name: string): FieldModel | undefined {
  const field = entity.byName.get(name);
  if (field || name === 'id') return field;
  return invalid(
    `${entity.name}.${name}`,
    `no such field. The fields are: id, ${listNames(entity.byName.keys())}`,
  );
}

/** The conditions that must all hold. None at all means that everything was left out. */
function conditions(entity: EntityModel, where: unknown, depth: number): Condition[] {
  if (where === undefined) return [];
  if (depth > DEEPEST) invalid(entity.name, `conditions are nested over ${DEEPEST} levels`);
  return gather(givenInOrder(entity.name, where), ([name, test]): Condition[] => {
    const place = `${entity.name}.${name}`;
    const nested = (part: unknown): Condition[] => conditions(entity, part, depth + 1);
    if (name === 'and') {
      const all = list(place, test);
      return all.length === 0 ? [ALWAYS] : gather(all, nested);
    }
    if (name === 'or') {
      const all = list(place, test);
      const kept = all.map(nested).filter((parts) => parts.length > 0);
      return kept.length === 0 && all.length > 0 ? [] : [{ op: 'or', of: kept.map(every) }];
    }
    if (name === 'not') {
      const parts = nested(test);
      return parts.length === 0 ? [] : [{ op: 'not', of: every(parts) }];
    }
    const side = entity.sides.get(name);
    return side ? onRelation(place, side, test) : onField(place, fieldNamed(entity, name), test);
  });
}

function orderOf(entity: EntityModel, orderBy: unknown): Plan['order'] {
  const groups: unknown[] = Array.isArray(orderBy) ? orderBy : [orderBy ?? {}];
  const order = gather(groups, (group) => given(`${entity.name} in order`, group)).map(
    ([name, direction]) => {
      const place = `${entity.name}.${name}`;
      const field = fieldNamed(entity, name);
      if (field && isOpaque(field)) invalid(place, 'this kind of field has no order');
      if (direction !== 'asc' && direction !== 'desc') {
        invalid(place, `an order is "asc" or "desc", not ${describe(direction)}`);
      }
      return { column: field?.column ?? ('id' as const), descending: direction === 'desc' };
    },
  );
  return order.length > 0 ? order : [{ column: CREATED_AT, descending: false }];
}

function amount(entity: EntityModel, name: string, value: unknown, fallback: number): number {
  if (value === undefined || value === fallback) return fallback;
  if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number;
  return invalid(entity.name, `${name} is a whole number from 0, not ${describe(value)}`);
}

/** Checks an app's query and turns it into a plan. Throws `query-invalid`. */
export function compilePlan(entity: EntityModel, query: unknown = {}): Plan {
  const parts: Record<string, unknown> = {};
  for (const [name, part] of given(entity.name, query)) {
    if (!PARTS.includes(name))
      invalid(entity.name, `${describe(name)} is not one of ${PARTS.join(', ')}`);
    parts[name] = part;
  }
  const { where, search = '', orderBy, limit, offset } = parts;
  if (typeof search !== 'string') invalid(entity.name, `search is text, not ${describe(search)}`);
  const words = search === '' ? [] : searchWords(search);
  if (words.length > 0 && entity.search.length === 0) {
    invalid(
      entity.name,
      'it has no search fields. Name them, as in entity(fields, { search: ["title"] })',
    );
  }
  return {
    table: entity.table,
    where: every(conditions(entity, where, 0)),
    search: words,
    order: orderOf(entity, orderBy),
    offset: amount(entity, 'offset', offset, 0),
    limit: amount(entity, 'limit', limit, Infinity),
  };
}
