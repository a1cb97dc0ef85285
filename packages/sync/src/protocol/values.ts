import { KeelsonError } from '@keelson/errors';
import type { Role } from './spaces.ts';

export type Members = Readonly<Record<string, unknown>>;

export function malformed(fault: string, cause?: unknown): KeelsonError {
  return new KeelsonError('sync-malformed', `A sync message is malformed: ${fault}`, { cause });
}

export function members(value: unknown, name: string): Members {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Members;
  throw malformed(`${name} is not an object.`);
}

export function message(bytes: Uint8Array): Members {
  let value: unknown;
  try {
    value = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch (cause) {
    throw malformed('it is not JSON in UTF-8.', cause);
  }
  return members(value, 'it');
}

export function count(value: unknown, name: string): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
  throw malformed(`"${name}" is not a whole number from 0 up.`);
}

export function text(value: unknown, name: string, form: RegExp): string {
  if (typeof value === 'string' && form.test(value)) return value;
  throw malformed(`"${name}" does not match ${form.source}.`);
}

export function list(value: unknown, name: string): readonly unknown[] {
  if (Array.isArray(value)) return value;
  throw malformed(`"${name}" is not a list.`);
}

export function role(value: unknown): Role {
  return text(value, 'role', /^(owner|writer|reader)$/) as Role;
}
