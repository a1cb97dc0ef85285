import type { Column, Condition } from '../controllers/controller.ts';
import { Refusal } from '../model/json-value.ts';
import { CREATED_AT, type EntityModel, type FieldModel, type SearchField } from '../model/model.ts';
import { describe, isPlainObject } from '../schema/describe.ts';
import { searchWords } from '../text/fold.ts';
import {
  checkDepth,
  eachOrder,
  fieldNamed,
  given,
  invalid,
  isDescending,
  isOpaque,
  notOneOf,
  partsOf,
} from './checks.ts';
import { ALWAYS, among, behind, every, gather, through } from './expressions.ts';
import type { Folded, Query, Tally, Term, Where } from './expressions.ts';

const PARTS = ['where', 'search', 'orderBy', 'limit', 'offset'];
const FIELD_TESTS = ['eq', 'ne', 'in', 'gt', 'gte', 'lt', 'lte', 'present'];

type Ordering = Query['order'][number];

/** Where in a query the compiler is: at an entity, which `place` leads to, so many levels down. */
interface Position {
  readonly entity: EntityModel;
  readonly place: string;
  readonly depth: number;
}

/** The entries that are given, in one order, so that equal queries get equal plans. */
function givenInOrder(place: string, value: unknown): [string, unknown][] {
  const entries = given(place, value);
  return entries.length > 1 ? entries.sort(([a], [b]) => (a < b ? -1 : 1)) : entries;
}

function list(place: string, value: unknown): unknown[] {
  return Array.isArray(value) ? value : invalid(place, `expected an array, got ${describe(value)}`);
}

const not = (of: Where): Where => ({ op: 'not', of });

function presence(place: string, wanted: unknown, condition: Where): Where {
  if (typeof wanted !== 'boolean')
    invalid(place, `present is true or false, not ${describe(wanted)}`);
  return wanted ? condition : not(condition);
}

/** A value to compare a field with, or the id when there is no field. */
function operand(
  place: string,
  field: FieldModel | undefined,
  value: unknown,
  isBound = false,
): string | number {
  if (value === null) invalid(place, 'a value is never null; use { present: false }');
  if (isOpaque(field)) invalid(place, 'this kind of field only takes { present }');
  if (!field || field.codec.column === 'text' || field.codec.column === 'exact') {
    return typeof value === 'string'
      ? value
      : invalid(place, `expected text, got ${describe(value)}`);
  }
  const { kind } = field.field.type;
  if (kind === 'number' && (value === Infinity || value === -Infinity)) return value;
  // As in any enum, a value that is not declared equals none. But it has no place in their order.
  if (kind === 'enum' && typeof value === 'string' && !isBound)
    return field.codec.toColumn(value) ?? -1;
  try {
    return field.codec.toColumn(field.codec.store(value)) as number;
  } catch (error) {
    if (error instanceof Refusal) invalid(place, error.message);
    throw error;
  }
}

function refAt(entity: EntityModel, column: Column): EntityModel['refs'][number] | undefined {
  return entity.refs.find((ref) => ref.column === column);
}

function onField({ entity, place, depth }: Position, name: string, test: unknown): Where[] {
  const field = fieldNamed(place, entity, name);
  const column: Column = field?.column ?? 'id';
  const oneOf = (values: unknown[]): Condition =>
    among(
      column,
      values.map((value) => operand(place, field, value)),
    );
  if (!isPlainObject(test)) return [oneOf([test])];
  const parts = givenInOrder(place, test).map(([op, value]): Where => {
    if (op === 'eq') return oneOf([value]);
    if (op === 'in') return oneOf(list(place, value));
    if (op === 'ne') return not(oneOf([value]));
    if (op === 'present') return presence(place, value, { op, column });
    if (op === 'gt' || op === 'gte' || op === 'lt' || op === 'lte') {
      return { op, column, value: operand(place, field, value, true) };
    }
    const ref = refAt(entity, column);
    if (!ref || op !== 'is') return notOneOf(place, op, ref ? [...FIELD_TESTS, 'is'] : FIELD_TESTS);
    return through(ref, every(conditions({ entity: ref.target, place, depth: depth + 1 }, value)));
  });
  return 'eq' in test && test.eq === undefined ? [oneOf([])] : parts;
}

/** The entity at the far end of a relation or an inverse of that name, and the count of its records. */
function toMany(entity: EntityModel, name: string): [far: EntityModel, all: Tally] | undefined {
  const side = entity.sides.get(name);
  const ref = entity.inverses.get(name);
  const far = side?.other ?? ref?.owner;
  const back = side
    ? ({
        op: 'links',
        relation: side.relation.index,
        side: side.side === 'from' ? 'to' : 'from',
      } as const)
    : (ref?.column as number);
  return far && [far, { op: 'tally', table: far.table, back, where: ALWAYS }];
}

function onMany(
  { entity, place, depth }: Position,
  name: string,
  test: unknown,
): Where[] | undefined {
  const [far, all] = toMany(entity, name) ?? [];
  if (!far || !all) return undefined;
  const side = entity.sides.get(name);
  const any = side && ({ op: 'linked', relation: side.relation.index, side: side.side } as const);
  const has = (values: unknown[]): Where => {
    const ids = new Set(values.map((id) => operand(place, undefined, id) as string));
    return any ? { ...any, ids } : { ...all, where: among('id', ids) };
  };
  const inner = (where: unknown): Where =>
    every(conditions({ entity: far, place, depth: depth + 1 }, where));
  return gather(givenInOrder(place, test), ([op, value]): Where[] => {
    const ids: unknown[] = Array.isArray(value) ? value : [value];
    if (op === 'has') return [has(ids)];
    if (op === 'all') return [ALWAYS, ...ids.map((id) => has([id]))];
    if (op === 'none') return [not(has(ids))];
    if (op === 'present') return [presence(place, value, any ?? all)];
    if (op === 'some') return [{ ...all, where: inner(value) }];
    if (op === 'every') return [not({ ...all, where: not(inner(value)) })];
    return notOneOf(place, op, ['has', 'all', 'none', 'present', 'some', 'every']);
  });
}

/** The conditions that must all hold. None at all means that everything was left out. */
function conditions(position: Position, where: unknown): Where[] {
  if (where === undefined) return [];
  const { entity, depth } = position;
  checkDepth(entity.name, 'conditions', depth);
  return gather(givenInOrder(position.place, where), ([name, test]): Where[] => {
    const place = `${position.place}.${name}`;
    const nested = (part: unknown): Where[] => conditions({ ...position, depth: depth + 1 }, part);
    if (name === 'and') {
      const all = list(place, test);
      return all.length === 0 ? [ALWAYS] : gather(all, nested);
    }
    if (name === 'or') {
      const all = list(place, test);
      const kept = all.map(nested).filter((parts) => parts.length > 0);
      return kept.length === 0 && all.length > 0
        ? []
        : [{ op: 'or', of: kept.map((parts) => every(parts)) }];
    }
    if (name === 'not') {
      const parts = nested(test);
      return parts.length === 0 ? [] : [not(every(parts))];
    }
    const member = { entity, place, depth };
    return onMany(member, name, test) ?? onField(member, name, test);
  });
}

function orderings({ entity, place: owner, depth }: Position, part: unknown): Ordering[] {
  checkDepth(entity.name, 'orders', depth);
  return gather(given(`${owner} in order`, part), ([name, direction]): Ordering[] => {
    const place = `${owner}.${name}`;
    const [, all] = toMany(entity, name) ?? [];
    if (all) {
      if (!isPlainObject(direction)) invalid(place, 'order by its count, as in { count: "desc" }');
      const { count } = partsOf(place, direction, ['count']);
      return count === undefined ? [] : [{ column: all, descending: isDescending(place, count) }];
    }
    const field = fieldNamed(place, entity, name);
    if (isOpaque(field)) invalid(place, 'this kind of field has no order');
    const column = field?.column ?? 'id';
    const ref = isPlainObject(direction) && refAt(entity, column);
    if (!ref) return [{ column, descending: isDescending(place, direction) }];
    return orderings({ entity: ref.target, place, depth: depth + 1 }, direction).map(
      ({ column: term, descending }) => ({
        column: behind([ref], typeof term === 'number' ? { op: 'sortKey', column: term } : term),
        descending,
      }),
    );
  });
}

function folded({ field: { column, codec, field } }: SearchField): Folded {
  const labels =
    field.type.kind === 'enum' && codec.column === 'number' ? field.type.values : undefined;
  return { op: 'folded', column, labels };
}

function orderOf(position: Position, orderBy: unknown, words: string[]): Ordering[] {
  let isOpen = true;
  const order = eachOrder(orderBy, (part): Ordering[] => {
    if (part !== 'relevance') {
      const parts = orderings(position, part);
      isOpen &&= parts.length === 0;
      return parts;
    }
    const of = position.entity.searched.map((each): Term => behind(each.refs, folded(each)));
    return words.length > 0 ? [{ column: { op: 'relevance', words, of }, descending: false }] : [];
  });
  return isOpen ? [...order, { column: CREATED_AT, descending: false }] : order;
}

/** A word in any search field, for an entity with some that its table's search columns lack. */
function anywhere({ search, searched }: EntityModel, word: string): Where {
  const beyond = searched
    .filter(({ refs, field }) => refs.length > 0 || !search.includes(field.column))
    .map((each) =>
      each.refs.reduceRight((where: Where, ref) => through(ref, where), {
        op: 'word',
        word,
        of: folded(each),
      }),
    );
  return { op: 'or', of: search.length > 0 ? [{ op: 'word', word }, ...beyond] : beyond };
}

function amount(entity: EntityModel, name: string, value: unknown, fallback: number): number {
  if (value === undefined || value === fallback) return fallback;
  if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number;
  return invalid(entity.name, `${name} is a whole number from 0, not ${describe(value)}`);
}

/** Checks an app's query, and resolves its names. Throws `query-invalid`. */
export function compileQuery(entity: EntityModel, query: unknown = {}): Query {
  const { where, search = '', orderBy, limit, offset } = partsOf(entity.name, query, PARTS);
  if (typeof search !== 'string') invalid(entity.name, `search is text, not ${describe(search)}`);
  const words = search === '' ? [] : searchWords(search);
  if (words.length > 0 && entity.searched.length === 0) {
    invalid(
      entity.name,
      'it has no search fields. Name them, as in entity(fields, { search: ["title"] })',
    );
  }
  const position = { entity, place: entity.name, depth: 0 };
  const parts = conditions(position, where);
  const isLocal = entity.searched.length === entity.search.length;
  if (!isLocal) for (const word of words) parts.push(anywhere(entity, word));
  return {
    table: entity.table,
    where: every(parts),
    search: isLocal ? words : [],
    order: orderOf(position, orderBy, words),
    offset: amount(entity, 'offset', offset, 0),
    limit: amount(entity, 'limit', limit, Infinity),
  };
}
