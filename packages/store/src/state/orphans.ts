import { exists } from '../changes/merge.ts';
import type { Condition } from '../controllers/controller.ts';
import type { EntityModel, Model, RefModel } from '../model/model.ts';
import { cascadesFrom, lineOf, nameOf } from './cascade-marks.ts';
import { idsWhere, idsWith } from './lookups.ts';
import type { Records } from './records.ts';
import type { RowEdit, TrackedDatabase } from './tracked-database.ts';

/** The row in which an image keeps the names of the hidden records. */
const HIDDEN_ROW = 'orphans';

/**
 * Hides the records that a cascade would have taken, had the deleting device known of them. Nothing
 * is written for that: it follows from the merged state, so every device hides the same ones, and
 * they show again when the delete is undone.
 */
export class Orphans {
  /** Set when a mark may have arrived after its delete. */
  hasNewMarks = false;
  private readonly hidden: Set<string>;
  /** Records that may have lost a parent in the open transaction. */
  private readonly suspects = new Set<string>();
  private readonly refs: RefModel[];
  private isDue = false;

  constructor(
    private readonly model: Model,
    private readonly tracked: TrackedDatabase,
    private readonly records: Records,
  ) {
    this.refs = model.entities.flatMap(cascadesFrom);
    const kept = this.refs[0] && tracked.getRow(model.foreign.records, HIDDEN_ROW);
    this.hidden = new Set(kept && (JSON.parse(kept.state) as string[]));
    if (this.refs[0]) tracked.listeners.add((edit) => 'table' in edit && this.note(edit));
  }

  hides(entity: EntityModel, id: string): boolean {
    return this.hidden.size > 0 && this.hidden.has(nameOf(entity, id));
  }

  /** Hides and shows records, at the end of a transaction. */
  settle(): void {
    const { hidden, suspects, records, tracked } = this;
    for (const { owner, column, targetIdColumn } of this.hasNewMarks ? this.refs : []) {
      const isMissing: Condition = { op: 'not', of: { op: 'present', column } };
      const dangles = [isMissing, { op: 'present', column: targetIdColumn } as const];
      for (const id of idsWhere(tracked.database, owner.table, dangles))
        suspects.add(nameOf(owner, id));
    }
    this.hasNewMarks = false;
    if (!this.isDue && suspects.size === 0) return;
    const next = this.fallen();
    const flipped = [...hidden, ...next].filter((name) => hidden.has(name) !== next.has(name));
    for (const name of flipped) {
      if (!hidden.delete(name)) hidden.add(name);
      records.refresh(...this.parse(name));
    }
    if (flipped.length > 0) {
      const row = { id: HIDDEN_ROW, visible: false, values: [], state: JSON.stringify([...next]) };
      tracked.database.putRow(this.model.foreign.records, row);
    }
    suspects.clear();
    this.isDue = false;
  }

  private note({ table, id, before, after }: RowEdit): void {
    for (const ref of this.refs) {
      const { owner, target, column, targetIdColumn } = ref;
      if (owner.table === table && after?.values[targetIdColumn] && !after.values[column])
        this.suspects.add(nameOf(owner, id));
      if (!before || before.visible || (owner.table !== table && target.table !== table)) continue;
      this.isDue = true;
      // The children of a record that stays out of sight are not rewritten.
      if (target.table === table && !after?.visible) this.addChildren(this.suspects, ref, id);
    }
  }

  /** All that must be hidden. It starts from the deletes each time, so no cycle hides itself. */
  private fallen(): Set<string> {
    const { records } = this;
    const fallen = new Set<string>();
    const children = new Map<string, string[]>();
    for (const name of [...this.hidden, ...this.suspects]) {
      const [entity, id] = this.parse(name);
      const held = records.read(entity.key, id);
      for (const ref of exists(held) ? entity.refs : []) {
        const parentId = held.row?.values[ref.targetIdColumn] as string | null;
        if (!ref.cascades || !parentId) continue;
        const parent = records.read(ref.target.key, parentId);
        const parentName = nameOf(ref.target, parentId);
        if (exists(parent)) {
          if (!children.get(parentName)?.push(name)) children.set(parentName, [name]);
        } else if (
          records.origins.markOf(parent.deleted).cascades?.split('\n').includes(lineOf(ref))
        )
          fallen.add(name);
      }
    }
    for (const name of fallen) {
      const [entity, id] = this.parse(name);
      for (const child of children.get(name) ?? []) fallen.add(child);
      for (const ref of cascadesFrom(entity)) this.addChildren(fallen, ref, id);
    }
    return fallen;
  }

  private addChildren(names: Set<string>, { owner, targetIdColumn }: RefModel, id: string): void {
    for (const child of idsWith(this.tracked.database, owner.table, targetIdColumn, id))
      names.add(nameOf(owner, child));
  }

  private parse(name: string): [EntityModel, string] {
    const [table, id] = name.split('\n') as [string, string];
    return [this.model.entities[+table] as EntityModel, id];
  }
}
