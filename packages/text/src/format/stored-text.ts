import type { RecordState } from '@keelson/store/changes';
import { hashName } from './hash.ts';

/** Starts the key of every field that merged text keeps in a record. */
export const PREFIX = '@text:';
/** The length of a base's key, with which the keys of its other fields start. */
const BASE_KEY = PREFIX.length + 10;

/** The text from which a history of edits starts. */
export interface Base {
  /** Its stored key, which derives from all the rest. So devices that start alike share one history. */
  readonly key: string;
  /** The stored key of the field. */
  readonly field: string;
  readonly text: string;
  /** The field's plain value at the time. If that changes, a version without merged text wrote it. */
  readonly plain: string | null;
  readonly stored: string;
}

/** A base and the edits on top of it. */
export interface History {
  readonly base: Base;
  /** Stored updates with spaces between them, by key. */
  readonly pieces: ReadonlyMap<string, string>;
  /** Whether an empty text stands for no value, if a write has said so. */
  readonly isCleared: boolean | undefined;
}

/** All that a record holds of one merged field. */
export interface StoredText {
  /** The value under the field's own key. */
  readonly plain: string | null;
  /** There are several when devices began to edit different plain values. */
  readonly histories: readonly History[];
  /** The keys of bases that are not as they were written. */
  readonly damaged: readonly string[];
}

export function createBase(field: string, text: string, plain: string | null): Base {
  const stored = `${JSON.stringify(plain === text ? [field] : [field, plain])}\n${text}`;
  return { key: PREFIX + hashName(stored), field, text, plain, stored };
}

/** The base that is stored under a key, unless it is damaged. */
function parseBase(key: string, stored: unknown): Base | undefined {
  if (typeof stored !== 'string' || PREFIX + hashName(stored) !== key) return undefined;
  const end = stored.indexOf('\n');
  const text = stored.slice(end + 1);
  try {
    const [field, plain = text] = JSON.parse(stored.slice(0, end)) as unknown[];
    if (typeof field !== 'string' || (plain !== null && typeof plain !== 'string'))
      return undefined;
    return { key, field, text, plain, stored };
  } catch {
    return undefined;
  }
}

/** The stored keys of the fields that have a base in a record. */
export function mergedFieldsIn({ fields }: RecordState): Set<string> {
  const bases = [...fields].filter(([key]) => key.length === BASE_KEY && key.startsWith(PREFIX));
  return new Set(bases.flatMap(([key, { value }]) => parseBase(key, value)?.field ?? []));
}

/** The key of the base that a piece or a flag belongs to, if the key is one of those. */
export function baseKeyOf(key: string): string | undefined {
  return key.length > BASE_KEY && key.startsWith(PREFIX) ? key.slice(0, BASE_KEY) : undefined;
}

/** Whether a stored base is a field's, or is too damaged to tell. Edits that outlast a delete have none. */
function mayBeOf(field: string, stored: unknown): boolean {
  if (typeof stored !== 'string') return stored !== undefined;
  return !stored.startsWith('["') || stored.startsWith(`[${JSON.stringify(field)}`);
}

/** Whether a record holds any edit of a field. */
export function hasEdits({ fields }: RecordState, field: string): boolean {
  for (const key of fields.keys()) {
    const baseKey = baseKeyOf(key);
    if (baseKey && mayBeOf(field, fields.get(baseKey)?.value)) return true;
  }
  return false;
}

/** The key that says whether a history's empty text stands for no value. */
export function clearedKey(base: Base): string {
  return `${base.key}:cleared`;
}

/** Reads a field's histories. `known` is a base that need not be checked again. */
export function readText({ fields }: RecordState, field: string, known?: Base): StoredText {
  const found = new Map<string, { pieces: Map<string, string>; isCleared: boolean | undefined }>();
  for (const [key, { value }] of fields) {
    const baseKey = value === null ? undefined : baseKeyOf(key);
    if (!baseKey) continue;
    const edits = found.get(baseKey) ?? { pieces: new Map(), isCleared: undefined };
    found.set(baseKey, edits);
    if (key.endsWith(':cleared')) edits.isCleared = value === true;
    else edits.pieces.set(key, typeof value === 'string' ? value : '');
  }
  const [histories, damaged] = [[] as History[], [] as string[]];
  for (const [key, edits] of found) {
    const stored = fields.get(key)?.value;
    if (!mayBeOf(field, stored)) continue;
    const base = known?.key === key && known.stored === stored ? known : parseBase(key, stored);
    if (!base) damaged.push(key);
    else if (base.field === field) histories.push({ base, ...edits });
  }
  const plain = fields.get(field)?.value;
  histories.sort((a, b) => (a.base.key < b.base.key ? -1 : 1));
  return { plain: typeof plain === 'string' ? plain : null, histories, damaged };
}
