import { KeelsonError } from '@keelson/errors';
import type { Json, StoredFields } from '../changes/change-set.ts';
import type { Row } from '../controllers/controller.ts';
import type { EntityModel, FieldModel } from '../model/model.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import type { HeldRecord } from '../state/row-codec.ts';
import type { Writer } from '../transactions/writer.ts';

/** The reserved record that has a field for each version of the schema that has written JSON. */
const VERSIONS = ['@schema', 'versions'] as const;

/** Tells other devices that JSON which their schema refuses may be a newer version's. */
export function noteVersion({ model }: ReplicaState, writer: Writer): void {
  if (model.version > 1) writer.note(...VERSIONS, { [model.version]: true });
}

/** If not, what the schema refuses was written before it became stricter, and may be replaced. */
function mayBeOutdated({ model, records }: ReplicaState): boolean {
  const versions = records.read(...VERSIONS).keys();
  return model.version === 1 || versions.some((version) => Number(version) > model.version);
}

/**
 * The fields of an update, made to spare what this schema cannot read. A form writes back all that
 * it shows, and that is a default, or nothing, where the stored value is not understood.
 *
 * @throws `write-outdated`, for an edit of JSON that would destroy such parts.
 */
export function spareUnread(
  state: ReplicaState,
  entity: EntityModel,
  row: Row,
  held: HeldRecord,
  fields: StoredFields,
): StoredFields {
  let spared: Record<string, Json> | undefined;
  for (const key of Object.keys(fields)) {
    const stored = held.get(key)?.value ?? null;
    if (stored === null) continue;
    const { name, codec, column, fallback } = entity.byKey.get(key) as FieldModel;
    const [written, shown] = [fields[key] as Json, row.values[column]];
    // A ref shows nothing while its record is missing, or is one that this version cannot read.
    const isUnread = shown === null || codec.toColumn(stored) === null;
    if (isUnread && (codec.toColumn(written) ?? fallback) === shown) {
      delete (spared ??= { ...fields })[key];
    } else if (codec.keepUnread && written !== null) {
      const kept = codec.keepUnread(stored, written);
      if (kept !== undefined) (spared ??= { ...fields })[key] = kept;
      else if (mayBeOutdated(state)) {
        throw new KeelsonError(
          'write-outdated',
          `Cannot write ${entity.name}.${name} of record ${row.id}: it holds data that this version of the schema cannot read, and this edit would destroy it. Update the app.`,
        );
      }
    }
  }
  return spared ?? fields;
}
