import type { Clock } from '../changes/clock.ts';
import type { EntityModel, FieldModel, RefModel } from '../model/model.ts';

/** Why a cascade took a record. */
export type Cause = {
  /** The stored key of the ref that led to the record. */
  readonly by: string;
  /** The clock of that ref's value, as the deleting device had it. */
  readonly seen: Clock;
};

/** What is noted under the clock of a delete that is part of a cascade. */
export type Mark = Partial<Cause> & {
  /** The refs through which the deleted records take others along, one to a line. */
  readonly cascades?: string;
};

export function keyOf({ owner, column }: RefModel): string {
  return (owner.fields[column] as FieldModel).key;
}

/** A ref's line in `Mark.cascades`. */
export function lineOf(ref: RefModel): string {
  return `${ref.owner.key}\t${keyOf(ref)}`;
}

/** The refs through which an entity's records take others along. */
export function cascadesFrom(entity: EntityModel | undefined): RefModel[] {
  return entity?.referrers.filter((ref) => ref.cascades) ?? [];
}

/** Names a record among those of all entities. */
export function nameOf({ table }: EntityModel, id: unknown): string {
  return `${table}\n${id as string}`;
}
