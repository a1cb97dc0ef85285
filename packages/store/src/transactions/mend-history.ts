import type { Change } from '../changes/change-set.ts';
import type { Stamped } from '../changes/merge.ts';
import type { EntityModel } from '../model/model.ts';
import { project, type Surroundings } from '../state/project.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import { decodeLink } from '../state/row-codec.ts';
import type { Edit, RowEdit } from '../state/tracked-database.ts';
import type { History } from './history.ts';

/** The ids of the records that a change writes, or that its links start from. */
function idsIn(change: Change): readonly string[] {
  if ('ids' in change) return change.ids;
  return ('pairs' in change ? change.pairs : change.records).map(([id]) => id);
}

/**
 * Keeps undo and redo from bringing back writes that a server has refused. A step that followed such
 * a write leads back to what was there before it.
 */
export function mendHistory(
  { records, model }: ReplicaState,
  history: History,
  voids: readonly Change[],
): void {
  const refused = new Set(voids.map(({ clock }) => clock));
  /** What a field held before a refused write of this tab. */
  const formers = new Map<string, Stamped | undefined>();
  // A row of the past is nobody's problem to report, and a behaviour would take it for the present.
  const silence = { lacks() {}, fail() {}, show: () => undefined };
  const quietly = Object.assign(Object.create(records) as Surroundings, silence);

  function mend(entity: EntityModel, id: string, edit: RowEdit): RowEdit[] {
    const before = records.codec.decode(entity, edit.before);
    const after = records.codec.decode(entity, edit.after);
    if (refused.has(before.created) || refused.has(after.deleted)) return [];
    const name = (key: string): string => [entity.key, id, key].join('\n');
    const fields = new Map(before.fields);
    const tainted = before.keys().filter((key) => refused.has(before.clockOf(key)));
    for (const key of tainted) {
      const former = formers.has(name(key))
        ? formers.get(name(key))
        : records.read(entity.key, id).get(key);
      if (former) fields.set(key, former);
      else fields.delete(key);
    }
    for (const key of after.keys())
      if (refused.has(after.clockOf(key))) formers.set(name(key), fields.get(key));
    if (tainted.length === 0) return [edit];
    const { created, deleted } = before;
    return [{ ...edit, before: project(entity, id, { created, deleted, fields }, quietly) }];
  }

  const ids = new Set(voids.flatMap(idsIn));
  for (const step of [...history.stacks.undo, ...history.stacks.redo]) {
    for (const [entity, id, chain] of step.chains(model)) {
      if (!ids.has(id) || chain.length === 0) continue;
      const mended = chain.flatMap((edit) => mend(entity, id, edit));
      if (mended.length > 0) step.records.get(entity.table)?.set(id, mended);
      else step.records.get(entity.table)?.delete(id);
    }
    // A link has two states, so the one before the refused write is the one that it has now.
    for (const [name, [first]] of step.links) {
      const isNamed = first && 'from' in first && ids.has(first.from);
      if (isNamed && first.before && refused.has(decodeLink(first.before.state).clock))
        (step.links as Map<string, readonly Edit[]>).delete(name);
    }
  }
  history.publish();
}
