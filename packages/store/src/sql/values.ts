import { KeelsonError } from '@keelson/errors';
import { describe, isPlainObject } from '../schema/describe.ts';

/** What a column of a result holds. */
export type SqlValue = string | number | Uint8Array | null;

/** One row of a result, by the names of its columns. */
export type SqlRow = Readonly<Record<string, SqlValue>>;

/** A value for a placeholder. A boolean or a date takes the form that the tables have. */
export type SqlParameter = string | number | boolean | Date | null | undefined;

/** The values of `?` placeholders in order, or those of `:name` placeholders by name. */
export type SqlParameters = readonly SqlParameter[] | Readonly<Record<string, SqlParameter>>;

export type Cell = string | number | null;
export type Bound = Cell[] | Record<string, Cell>;

export function invalidSql(message: string, cause?: unknown): KeelsonError {
  return new KeelsonError('sql-invalid', message, { cause });
}

/** SQLite's text is UTF-8, which cannot hold a lone surrogate. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Cs}/gu, '\ufffd');
}

/** A value as the tables hold it. */
export function toCell(value: unknown): Cell {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string') return wellFormed(value);
  if (typeof value === 'boolean' || Number.isFinite(value)) return Number(value);
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  throw invalidSql(
    `A parameter is text, a finite number, a boolean, a Date or null, and not ${describe(value)}.`,
  );
}

export function toBound(parameters: unknown): Bound {
  if (Array.isArray(parameters)) return Array.from(parameters, toCell);
  if (!isPlainObject(parameters))
    throw invalidSql(`The parameters are an array or an object, and not ${describe(parameters)}.`);
  const named = Object.entries(parameters).map(([name, value]) => [`:${name}`, toCell(value)]);
  return Object.fromEntries(named) as Record<string, Cell>;
}
