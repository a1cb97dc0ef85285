import { KeelsonError } from '@keelson/errors';
import type { Json } from '../changes/change-set.ts';
import { isChosen, NEVER, SEED_CLOCK, type Clock } from '../changes/clock.ts';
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

/** What a value counts for. A transform counts for the most that it has read. */
const RANK = { nothing: -1, default: 0, sample: 1, choice: 2 };

function rankOf(origin: Clock): number {
  if (origin === NEVER) return RANK.nothing;
  return isChosen(origin) ? RANK.choice : origin === SEED_CLOCK ? RANK.sample : RANK.default;
}

/** A record as transforms read it, by stored key. */
class Sources {
  readonly values = new Map<string, unknown>();
  /** Of the keys that count for more than a default. */
  readonly ranks = new Map<string, number>();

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
      if (rankOf(origin) > RANK.default && origin !== creation && !isTimestamp)
        this.ranks.set(key, rankOf(origin));
    }
  }
}

/** The rank that a transform must exceed, to replace what is stored under a key. */
function storedRank(
  entity: EntityModel,
  state: RecordState,
  key: string,
  host: TransformHost,
): number {
  const stored = state.fields.get(key);
  if (!stored) return RANK.nothing;
  const isRefused =
    stored.value !== null && entity.byKey.get(key)?.codec.toColumn(stored.value) === null;
  return isRefused ? RANK.nothing : rankOf(host.originOf(stored.clock));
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
  /** What behaviours show. Transforms read it, and never replace it. */
  shown: ReadonlyMap<string, Scalar> = new Map(),
): Map<string, Scalar> {
  const results = new Map<string, Scalar>();
  let sources: Sources | undefined;
  for (const { version, nameOf, transforms } of entity.steps) {
    const due = transforms
      .map((transform) => ({ ...transform, rival: storedRank(entity, state, transform.key, host) }))
      .filter(({ rival }) => rival < RANK.choice);
    if (due.length === 0) continue;
    const { values, ranks } = (sources ??= new Sources(entity, state, host));
    for (const [key, value] of shown) {
      values.set(key, value ?? undefined);
      ranks.set(key, RANK.choice);
    }
    let [read, hasReadCleared] = [RANK.default, false];
    const record = entity.blank(id);
    for (const [key, value] of values) {
      const [name, rank, isSet] = [nameOf(key), ranks.get(key), value !== undefined];
      if (name === undefined || !(isSet || rank === RANK.choice)) continue;
      const get = (): unknown => {
        read = Math.max(read, rank ?? read);
        hasReadCleared ||= !isSet;
        return value;
      };
      Object.defineProperty(record, name, { ...(rank ? { get } : { value }), enumerable: isSet });
    }
    Object.freeze(record);
    for (const { name, key, run, rival } of due) {
      [read, hasReadCleared] = [RANK.default, false];
      if (rival === RANK.nothing) results.set(key, results.get(key) ?? null);
      else if (![...ranks.values()].some((rank) => rank > rival)) continue;
      try {
        const value = run(record);
        const { codec, field } = entity.byKey.get(key) ?? {};
        // Sample data must not fill in again what a user has cleared.
        if (value === undefined && hasReadCleared && field?.presence !== 'required')
          results.set(key, results.get(key) ?? null);
        if (value === undefined || read <= rival) continue;
        if (codec) results.set(key, codec.toColumn(codec.store(value)));
        values.set(key, value);
        if (read > RANK.default) ranks.set(key, read);
      } catch (cause) {
        // A record that the new version made may lack what the transform takes for granted.
        if (rival > RANK.nothing) continue;
        const reason = cause instanceof Error ? cause.message : String(cause);
        const message = `Migration ${version} could not work out ${entity.name}.${name} of record ${id}: ${reason}. The stored data is unchanged; correct the transform.`;
        host.fail(entity, id, {
          version,
          error: new KeelsonError('migration-failed', message, { cause }),
        });
      }
    }
  }
  for (const [key, value] of shown) results.set(key, value);
  return results;
}
