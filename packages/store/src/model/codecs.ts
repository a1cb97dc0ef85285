import { deepEqual } from '@keelson/live';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isBlobRef, type Json } from '../changes/change-set.ts';
import { CHANGE_LIMITS, isId } from '../changes/limits.ts';
import type { ColumnLayout, Scalar } from '../controllers/controller.ts';
import { describe, listNames } from '../schema/describe.ts';
import type { FieldType } from '../schema/field.ts';
import { idFault } from '../schema/id.ts';
import { carryUnread } from './carry-unread.ts';
import { deepFreeze, Refusal, toJson } from './json-value.ts';

/** Converts among a field's three forms: the app's value, the stored value and the column's. */
export interface Codec {
  readonly column: ColumnLayout['kind'];
  /** From the app's value. Throws a `Refusal`. */
  store(value: unknown): Json;
  /** From a stored value, which may come from anywhere. `null` when it is not valid. */
  toColumn(stored: Json): Scalar;
  /** The stored value that `toColumn` was given. */
  toStored(scalar: string | number): Json;
  /** The app's value. */
  read(scalar: string | number): unknown;
  /**
   * For a value with parts: `written`, with the parts of `stored` that this schema does not show.
   * It is `undefined` when they cannot be kept.
   */
  keepUnread?(stored: Json, written: Json): Json | undefined;
}

const LAST_DATE = 8.64e15;

function refuse(expected: string, value: unknown): never {
  throw new Refusal(`expected ${expected}, got ${describe(value)}`);
}

function checkLength(text: string): void {
  if (text.length <= CHANGE_LIMITS.valueLength) return;
  throw new Refusal(`the value is over ${CHANGE_LIMITS.valueLength} characters; use a blob field`);
}

const same = (scalar: string | number): string | number => scalar;

function stringCodec(
  column: Codec['column'],
  accepts: (value: unknown) => boolean,
  fault: (value: unknown) => string,
): Codec {
  return {
    column,
    store(value) {
      if (!accepts(value)) throw new Refusal(fault(value));
      checkLength(value as string);
      return value as string;
    },
    toColumn: (stored) => (accepts(stored) ? (stored as string) : null),
    toStored: same,
    read: same,
  };
}

function validate(schema: StandardSchemaV1, value: unknown): unknown {
  const result = schema['~standard'].validate(value);
  if (result instanceof Promise) {
    result.catch(() => undefined);
    throw new Refusal('its schema is asynchronous, and a write cannot wait');
  }
  if (!result.issues) return result.value;
  const faults = result.issues.map(({ message, path = [] }) => {
    const keys = path.map((step) => String(typeof step === 'object' ? step.key : step));
    return keys.length > 0 ? `${message} at ${keys.join('.')}` : message;
  });
  throw new Refusal(faults.join('; '));
}

function jsonCodec(schema: StandardSchemaV1): Codec {
  /** The schema's output where it reads back as itself, so that unknown keys are not stored. */
  function settled(input: Json): Json {
    const output = validate(schema, input);
    try {
      const json = toJson(output);
      return deepEqual(validate(schema, json), output) ? json : input;
    } catch {
      return input;
    }
  }
  return {
    column: 'exact',
    store(value) {
      const json = settled(toJson(value));
      checkLength(JSON.stringify(json));
      return [json];
    },
    toColumn(stored) {
      if (!Array.isArray(stored) || stored.length !== 1) return null;
      try {
        validate(schema, stored[0]);
        return JSON.stringify(stored[0]);
      } catch {
        return null;
      }
    },
    keepUnread(stored, written) {
      // A field may have had another type, or have one in a newer version.
      if (!Array.isArray(stored)) return undefined;
      const [[old], [next]] = [stored as [Json], written as [Json]];
      try {
        const [oldShown, nextShown] = [validate(schema, old), validate(schema, next)];
        const kept = carryUnread({ json: old, shown: oldShown }, { json: next, shown: nextShown });
        if (kept !== undefined && deepEqual(validate(schema, kept), nextShown)) return [kept];
        // What this schema itself would have stored holds nothing that it does not understand.
        return deepEqual(settled(old), old) ? written : undefined;
      } catch {
        return undefined;
      }
    },
    toStored: (text) => [JSON.parse(text as string) as Json],
    read(text) {
      const json: unknown = JSON.parse(text as string);
      try {
        return deepFreeze(validate(schema, json));
      } catch {
        // The schema was tightened without a new version, after the cached image had accepted this.
        return undefined;
      }
    },
  };
}

export function codecFor(type: FieldType): Codec {
  switch (type.kind) {
    case 'text':
      return stringCodec(
        // The order of text ignores case and reads digits as numbers, which a position cannot bear.
        type.position ? 'exact' : 'text',
        (value) => typeof value === 'string',
        (value) => `expected text, got ${describe(value)}`,
      );
    case 'enum': {
      const values = new Set<unknown>(type.values);
      const codec = stringCodec(
        'text',
        (value) => values.has(value),
        (value) => `expected one of ${listNames(type.values)}, got ${describe(value)}`,
      );
      if (!type.ordered) return codec;
      // The column holds the rank, so any controller sorts, compares and indexes it as declared.
      const read = (rank: string | number): string => type.values[rank as number] as string;
      return {
        ...codec,
        column: 'number',
        toColumn: (stored) => (values.has(stored) ? type.values.indexOf(stored as string) : null),
        toStored: read,
        read,
      };
    }
    case 'ref':
      return stringCodec('exact', isId, idFault);
    case 'number':
      return {
        column: 'number',
        // Adding zero turns -0 into 0, as JSON would.
        store: (value) =>
          Number.isFinite(value) ? (value as number) + 0 : refuse('a finite number', value),
        toColumn: (stored) => (Number.isFinite(stored) ? (stored as number) + 0 : null),
        toStored: same,
        read: same,
      };
    case 'boolean':
      return {
        column: 'boolean',
        store: (value) => (typeof value === 'boolean' ? value : refuse('true or false', value)),
        toColumn: (stored) => (typeof stored === 'boolean' ? Number(stored) : null),
        toStored: Boolean,
        read: Boolean,
      };
    case 'date':
      return {
        column: 'number',
        store: (value) =>
          value instanceof Date && !Number.isNaN(value.getTime())
            ? value.getTime()
            : refuse('a valid Date', value),
        toColumn: (stored) =>
          Number.isInteger(stored) && Math.abs(stored as number) <= LAST_DATE
            ? (stored as number) + 0
            : null,
        toStored: same,
        read: (time) => new Date(time),
      };
    case 'blob':
      return {
        column: 'exact',
        store: (value) =>
          isBlobRef(value)
            ? { hash: value.hash, size: value.size, type: value.type }
            : refuse('a reference from store.blobs.put()', value),
        toColumn: (stored) => (isBlobRef(stored) ? JSON.stringify(stored) : null),
        toStored: (text) => JSON.parse(text as string) as Json,
        read: (text) => deepFreeze<unknown>(JSON.parse(text as string)),
      };
    case 'json':
      return jsonCodec(type.schema);
  }
}
