import { KeelsonError } from '@keelson/errors';
import type { Json } from '../changes/change-set.ts';
import { isChosen, NEVER, type Clock } from '../changes/clock.ts';
import type { RecordState } from '../changes/merge.ts';
import type { Scalar } from '../controllers/controller.ts';
import { deepFreeze } from '../model/json-value.ts';
import { UPDATED_AT, type EntityModel, type FieldModel } from '../model/model.ts';

/**
 * The reserved field that a create writes when it leaves a transformed field at its default. What
 * was given to that create is no reason to run the transform.
 */
export const CREATED_AS_IS = '@new';

/** A transform that threw for a record, or gave a value that its field refuses. */
export interface TransformFailure {
  readonly version: number;
  readonly error: KeelsonError;
}

/** What running transforms needs to know beyond the record. */
export interface TransformHost {
  /** When the value that has a clock was first written. */
  originOf(clock: Clock): Clock;
  fail(entity: EntityModel, id: string, failure: TransformFailure): void;
}

function readOrDefault({ codec, fallback }: FieldModel, scalar: Scalar): unknown {
  const shown = scalar ?? fallback;
  return shown === null ? undefined : codec.read(shown);
}

function storedForm(value: Json): unknown {
  return deepFreeze(structuredClone(Array.isArray(value) ? value[0] : (value ?? undefined)));
}

/** A record as transforms read it, by stored key. */
class Sources {
  readonly values = new Map<string, unknown>();
  /** The keys that a user wrote, and those worked out from them. */
  readonly chosen = new Set<string>();

  constructor(entity: EntityModel, state: RecordState, host: TransformHost) {
    const asIs = state.fields.get(CREATED_AS_IS);
    const creation = asIs && host.originOf(asIs.clock);
    for (const field of entity.fields) this.values.set(field.key, readOrDefault(field, null));
    for (const [key, { value, clock }] of state.fields) {
      const field = entity.byKey.get(key);
      const origin = host.originOf(clock);
      if (origin === NEVER) continue;
      const scalar = field?.codec.toColumn(value) ?? null;
      // A transform that converts a field in place needs the value that the field refuses.
      const isRaw = !field || (field.derived && scalar === null && value !== null);
      this.values.set(key, isRaw ? storedForm(value) : readOrDefault(field, scalar));
      const isTimestamp = field && field.column <= UPDATED_AT;
      if (isChosen(origin) && origin !== creation && !isTimestamp) this.chosen.add(key);
    }
  }
}

/** Whether a transform replaces what is stored: always, only with a user's write, or never. */
function yieldsTo(
  entity: EntityModel,
  state: RecordState,
  key: string,
  host: TransformHost,
): 'any' | 'chosen' | 'none' {
  const stored = state.fields.get(key);
  const origin = stored ? host.originOf(stored.clock) : NEVER;
  if (!stored || origin === NEVER) return 'any';
  if (stored.value !== null && entity.byKey.get(key)?.codec.toColumn(stored.value) === null)
    return 'any';
  return isChosen(origin) ? 'none' : 'chosen';
}

/**
 * The columns that migrations work out for a record, by stored key. Results are never written to
 * the change log. They follow their sources on every device alike: a user's write beats a transform
 * of one, which beats sample data and defaults.
 */
export function runTransforms(
  entity: EntityModel,
  id: string,
  state: RecordState,
  host: TransformHost,
): Map<string, Scalar> {
  const results = new Map<string, Scalar>();
  let sources: Sources | undefined;
  for (const { version, nameOf, transforms } of entity.steps) {
    const due = transforms
      .map((transform) => ({ ...transform, yields: yieldsTo(entity, state, transform.key, host) }))
      .filter(({ yields }) => yields !== 'none');
    if (due.length === 0) continue;
    const { values, chosen } = (sources ??= new Sources(entity, state, host));
    let [hasReadChoice, hasReadCleared] = [false, false];
    const record = entity.blank(id);
    for (const [key, value] of values) {
      const name = nameOf(key);
      const isSet = value !== undefined;
      if (name === undefined || !(isSet || chosen.has(key))) continue;
      const get = (): unknown => ((hasReadChoice = true), (hasReadCleared ||= !isSet), value);
      const member = chosen.has(key) ? { get } : { value };
      Object.defineProperty(record, name, { ...member, enumerable: isSet });
    }
    Object.freeze(record);
    for (const { name, key, run, yields } of due) {
      const counts = (): boolean => yields === 'any' || hasReadChoice;
      hasReadChoice = hasReadCleared = false;
      if (yields === 'any' && !results.has(key)) results.set(key, null);
      else if (yields === 'chosen' && chosen.size === 0) continue;
      try {
        const value = run(record);
        const { codec, field } = entity.byKey.get(key) ?? {};
        // Sample data must not fill in again what a user has cleared.
        if (value === undefined && hasReadCleared && field?.presence !== 'required')
          results.set(key, results.get(key) ?? null);
        if (value === undefined || !counts()) continue;
        if (codec) results.set(key, codec.toColumn(codec.store(value)));
        values.set(key, value);
        if (hasReadChoice) chosen.add(key);
      } catch (cause) {
        // A record that the new version made may lack what the transform takes for granted.
        if (yields === 'chosen') continue;
        const reason = cause instanceof Error ? cause.message : String(cause);
        const message = `Migration ${version} could not work out ${entity.name}.${name} of record ${id}: ${reason}. The stored data is unchanged; correct the transform.`;
        host.fail(entity, id, {
          version,
          error: new KeelsonError('migration-failed', message, { cause }),
        });
      }
    }
  }
  return results;
}
