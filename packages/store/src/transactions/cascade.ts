import { NEVER, type Clock } from '../changes/clock.ts';
import { exists } from '../changes/merge.ts';
import type { EntityModel } from '../model/model.ts';
import { cascadesFrom, keyOf, nameOf } from '../state/cascade-marks.ts';
import { idsWith } from '../state/lookups.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import type { TakenRecord } from '../state/taken.ts';
import type { Reason, Writer } from './writer.ts';

/** Deletes records, and all that they take along. It looks up a generation at a time. */
export function deleteCascading(
  { database, records }: ReplicaState,
  writer: Writer,
  entity: EntityModel,
  ids: readonly string[],
): void {
  const generations: [EntityModel, readonly string[], by?: string][] = [[entity, ids]];
  const found = new Set(cascadesFrom(entity)[0] && ids.map((id) => nameOf(entity, id)));
  for (const [parent, parents] of generations) {
    for (const ref of cascadesFrom(parent)) {
      const { owner, column } = ref;
      const children = idsWith(database, owner.table, column, parents).filter(
        (id) => found.size < found.add(nameOf(owner, id)).size,
      );
      if (children.length > 0) generations.push([owner, children, keyOf(ref)]);
    }
  }
  // Children go first, or each would be rewritten to show that its parent is gone.
  for (const [{ key }, all, by] of generations.reverse()) {
    for (const id of all)
      writer.delete(key, id, by ? { by, seen: records.read(key, id).clockOf(by) } : undefined);
  }
}

/** Brings back the records that were moved away before a cascade took them, and all under them. */
export function spareMoved({ records, links, taken }: ReplicaState, writer: Writer): void {
  const { origins } = records;
  const children = new Map<string, TakenRecord[]>();
  for (const child of taken.records.values())
    if (!children.get(child.parent)?.push(child)) children.set(child.parent, [child]);
  const spared = new Set(Array.from(taken.moved, (name) => taken.records.get(name) as TakenRecord));
  const reasons = new Map<Clock, Reason>();
  const erased: TakenRecord['links'][] = [];
  for (const { entity, id, held, links: own, deleted, by, move } of spared) {
    const now = records.read(entity.key, id);
    const since = origins.since(exists(now) ? now : held);
    // Someone has deleted it by choice since, and may have made another of its id.
    if (exists(now) ? since >= deleted : !origins.markOf(now.deleted).by) continue;
    for (const child of children.get(nameOf(entity, id)) ?? [])
      if (child.deleted > since) spared.add(child);
    if (exists(now)) continue;
    const values = Array.from(new Map([...held.fields, ...(move ? [[by, move] as const] : [])]))
      .filter(([key]) => now.clockOf(key) === NEVER)
      .map(([key, stamped]) => ({ ...stamped, key }));
    if (!reasons.has(since)) reasons.set(since, { isAnswer: true, since });
    writer.restore(entity.key, id, values, reasons.get(since) as Reason, held.created);
    erased.push(own);
  }
  const reason = { isAnswer: true };
  for (const { state, ...pair } of erased.flat()) {
    const [link, since] = [links.read(pair), links.since(pair)];
    if (!link.state && since !== undefined && origins.outlasts(state.clock, since))
      writer.restoreLink(link, { value: state.linked, clock: state.clock }, reason);
  }
  taken.isDue = false;
}
