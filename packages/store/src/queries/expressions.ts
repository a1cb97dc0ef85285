import type { Column, Condition, Plan, Side } from '../controllers/controller.ts';
import type { RefModel } from '../model/model.ts';
import type { Period } from './periods.ts';

// A compiled query is plain data. A controller is handed only the parts that are a `Condition` or a
// `Column`, and `Selection` works out the rest above it.

/** The ids that a record is linked to. */
export interface Links {
  readonly op: 'links';
  readonly relation: number;
  readonly side: Side;
}

/** A term of the record behind a ref, or just `true`. It is missing unless that record meets `where`. */
export interface Through {
  readonly op: 'through';
  readonly column: number;
  readonly table: number;
  readonly where: Where;
  readonly of?: Term;
}

/** How many records of a table meet `where`, and lead `back` to this one. As a test: whether any do. */
export interface Tally {
  readonly op: 'tally';
  readonly table: number;
  readonly back: number | Links;
  readonly where: Where;
}

/** A column's text as search compares it. An ordered enum's column holds an index into `labels`. */
export interface Folded {
  readonly op: 'folded';
  readonly column: number;
  readonly labels: readonly string[] | undefined;
}

/** Holds if a word occurs in a text, or without one in the table's search columns. */
export interface Word {
  readonly op: 'word';
  readonly word: string;
  readonly of?: Folded;
}

/** A value that each record has. */
export type Term =
  | Column
  | Links
  | Through
  | Tally
  | Folded
  | { readonly op: 'sortKey'; readonly column: number }
  | ({ readonly op: 'period'; readonly column: number } & Period)
  | { readonly op: 'relevance'; readonly words: readonly string[]; readonly of: readonly Term[] };

/** A test of a record. */
export type Where =
  | Exclude<Condition, { of: unknown }>
  | { readonly op: 'and' | 'or'; readonly of: readonly Where[] }
  | { readonly op: 'not'; readonly of: Where }
  | Through
  | Tally
  | Word;

/** A `Plan` that may look beyond its own table. */
export interface Query extends Omit<Plan, 'where' | 'order'> {
  readonly where: Where;
  readonly order: readonly { readonly column: Term; readonly descending: boolean }[];
}

/** Unlike a condition that is left out, this counts inside `or` and `not`. */
export const ALWAYS: Condition = { op: 'and', of: [] };

/** `flatMap`, which V8 runs several times slower. Each row of a list may compile a query. */
export function gather<T, U>(items: readonly T[], expand: (item: T) => readonly U[]): U[] {
  const all: U[] = [];
  for (const item of items) for (const part of expand(item)) all.push(part);
  return all;
}

/** The test that all of some tests hold. */
export function every(parts: readonly Condition[]): Condition;
export function every(parts: readonly Where[]): Where;
export function every(parts: readonly Where[]): Where {
  const flat = gather(parts, (part) => (part.op === 'and' ? part.of : [part]));
  return flat.length === 1 ? (flat[0] as Where) : { op: 'and', of: flat };
}

export function among(column: Column, values: Iterable<string | number>): Condition {
  return { op: 'in', column, values: new Set(values) };
}

export function through({ column, target }: RefModel, where: Where): Through {
  return { op: 'through', column, table: target.table, where };
}

/** A term of the record at the end of some refs. */
export function behind(refs: readonly RefModel[], term: Term): Term {
  return refs.reduceRight((of: Term, ref) => ({ ...through(ref, ALWAYS), of }), term);
}

/** Whether a controller can run a test. */
export function isCondition(where: Where): where is Condition {
  if (where.op === 'and' || where.op === 'or') return where.of.every(isCondition);
  if (where.op === 'not') return isCondition(where.of);
  return where.op !== 'through' && where.op !== 'tally' && where.op !== 'word';
}

/** Whether a controller can run a query. */
export function isPlan(query: Query): query is Plan {
  return isCondition(query.where) && query.order.every(({ column }) => typeof column !== 'object');
}
