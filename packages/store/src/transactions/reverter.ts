import { deepEqual } from '@keelson/live';
import { isChosen, NEVER, type Clock } from '../changes/clock.ts';
import { exists, type LinkState, type RecordState, type Stamped } from '../changes/merge.ts';
import type { Row } from '../controllers/controller.ts';
import { UPDATED_AT, type EntityModel } from '../model/model.ts';
import type { Pair } from '../state/links.ts';
import { idsWith } from '../state/records.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import { decodeLink, decodeState } from '../state/row-codec.ts';
import type { Edit, RowEdit } from '../state/tracked-database.ts';
import { CREATED, type Step } from './step.ts';
import type { Writer } from './writer.ts';

/** A value to put back, and the row that showed it. */
interface Former extends Stamped {
  readonly row: Row;
  /** It is an `updatedAt` that only came with other writes. */
  readonly isIncidental?: boolean;
}

/** What takes back a step's edits of one record: a delete, a revival, or both, and fields. */
interface Plan {
  readonly row: Row | undefined;
  deletes: boolean;
  revives: RecordState | undefined;
  readonly values: Map<string, Former>;
}

const UNLINKED: Stamped = { value: false, clock: NEVER };

function stamped(link: LinkState | undefined): Stamped | undefined {
  return link && { value: link.linked, clock: link.clock };
}

/** What stands for a field that was never written. Older versions need a transform's result. */
function unwritten(entity: EntityModel, row: Row, key: string): Stamped {
  const field = entity.byKey.get(key);
  const shown = field?.derived ? (row.values[field.column] ?? null) : null;
  return { value: field && shown !== null ? field.codec.toStored(shown) : null, clock: NEVER };
}

/** Takes back what still stands of a step, and leaves alone what others have written since. */
export class Reverter {
  constructor(
    private readonly state: ReplicaState,
    private readonly step: Step,
    /** A redo repeats a user's delete. An undo deletes only what is all its own work. */
    private readonly isRedo = false,
  ) {}

  /** Whether reverting would change anything that a user can see. */
  hasEffect(): boolean {
    const { links } = this.state;
    for (const [entity, , { row, deletes, revives, values }] of this.plans()) {
      if (deletes || revives) return true;
      for (const [key, former] of values) {
        const column = entity.byKey.get(key)?.column ?? -1;
        if (
          row?.visible &&
          !former.isIncidental &&
          former.row.values[column] !== row.values[column]
        )
          return true;
      }
    }
    for (const [pair, { value }] of this.linkPlans()) {
      const isLinked = links.read(pair)?.linked ?? false;
      if (value !== isLinked && links.since(pair) !== undefined) return true;
    }
    return false;
  }

  /** Whether all the fields that the step wrote still hold what it wrote, until `next` replaced it. */
  leadsTo(next: Step): boolean {
    for (const [table, chains] of next.records) {
      const { fields } = this.state.model.entities[table] as EntityModel;
      for (const [id, [edit]] of chains) {
        const own = decodeState(fields, this.step.records.get(table)?.get(id)?.at(-1)?.after);
        const before = decodeState(fields, edit?.before);
        const after = decodeState(fields, edit?.after);
        for (const { key, column } of fields) {
          const [former, written] = [before.fields.get(key), own.fields.get(key)];
          if (column === UPDATED_AT || former?.clock === after.fields.get(key)?.clock) continue;
          if (!written || !this.stands(former, written)) return false;
        }
      }
    }
    return true;
  }

  revert(writer: Writer): void {
    const { origins } = this.state.records;
    // All is planned first, as a delete takes links that tell of other people's work.
    const plans = [...this.plans()];
    for (const [{ key }, id, { deletes }] of plans) if (deletes) writer.delete(key, id);
    for (const [{ key }, id, { revives, values }] of plans) {
      const reason = { isUndo: true, since: revives && origins.since(revives) };
      if (revives || values.size > 0) writer.restore(key, id, values, reason, revives?.created);
    }
    for (const [pair, former] of this.linkPlans())
      writer.restoreLink(pair, former, { isUndo: true });
  }

  private *plans(): Generator<[EntityModel, string, Plan]> {
    for (const [table, chains] of this.step.records) {
      const entity = this.state.model.entities[table] as EntityModel;
      for (const [id, chain] of chains) {
        const plan = this.plan(entity, id, chain);
        if (plan) yield [entity, id, plan];
      }
    }
  }

  private plan(entity: EntityModel, id: string, chain: readonly RowEdit[]): Plan | undefined {
    const row = this.state.database.getRow(entity.table, id);
    const held = decodeState(entity.fields, row);
    const plan: Plan = { row, deletes: chain === CREATED, revives: undefined, values: new Map() };
    for (const edit of chain.toReversed()) this.goBack(plan, entity, edit, held);
    if (!exists(held)) plan.deletes = false;
    if (plan.deletes) return this.mayDelete(entity, id, held, chain) ? plan : undefined;
    if (!plan.revives) return exists(held) ? plan : undefined;
    // Others may have edited the record while it was deleted, revived it, or made a new one.
    const since = exists(held) ? this.state.records.origins.since(held) : undefined;
    for (const [key, former] of plan.values)
      if (!this.displaces(former, held.fields.get(key), since)) plan.values.delete(key);
    return exists(held) ? { ...plan, revives: undefined } : plan;
  }

  /** Extends a plan to before an edit. */
  private goBack(plan: Plan, entity: EntityModel, edit: RowEdit, held: RecordState): void {
    const { values } = plan;
    const row = edit.before as Row;
    const [before, after] = [
      decodeState(entity.fields, row),
      decodeState(entity.fields, edit.after),
    ];
    if (exists(after) && after.created !== before.created) {
      [plan.deletes, plan.revives] = [true, undefined];
      values.clear();
    }
    if (!exists(before)) return;
    if (after.deleted !== before.deleted) {
      plan.revives = before;
      values.clear();
      for (const [key, { value, clock }] of before.fields) values.set(key, { value, clock, row });
      return;
    }
    const written = [...after.fields].filter(
      ([key, { clock }]) => clock !== before.fields.get(key)?.clock,
    );
    for (const [key, own] of written) {
      const current = values.get(key) ?? (plan.revives ? undefined : held.fields.get(key));
      if (!this.stands(current, own)) continue;
      const { value, clock } = before.fields.get(key) ?? unwritten(entity, row, key);
      values.set(key, {
        value,
        clock,
        row,
        isIncidental: key === 'updatedAt' && written.length > 1,
      });
    }
  }

  private *linkPlans(): Generator<[Pair, Stamped]> {
    const { links } = this.state;
    for (const chain of this.step.links.values()) {
      const pair = links.pairOf(chain[0] as Edit);
      const held = stamped(links.read(pair));
      let plan: Stamped | undefined;
      for (const edit of chain.toReversed()) {
        const before = stamped(edit.before && decodeLink(edit.before.state));
        const after = stamped(edit.after && decodeLink(edit.after.state));
        const current = plan ?? held;
        if (current && after) plan = this.stands(current, after) ? (before ?? UNLINKED) : plan;
        else if (before && this.displaces(before, current, links.since(pair))) plan = before;
      }
      if (plan) yield [pair, plan];
    }
  }

  /** Whether a field or link still holds what the step wrote, or the same again from this store. */
  private stands(current: Stamped | undefined, written: Stamped): boolean {
    if (!current) return false;
    if (current.clock === written.clock) return true;
    const { origins } = this.state.records;
    const origin = origins.of(current.clock).clock;
    if (origin === origins.of(written.clock).clock) return true;
    return this.state.clocks.isOwn(origin) && deepEqual(current.value, written.value);
  }

  /** Whether a value that a delete erased is newer than what is there, and than the last real delete. */
  private displaces(former: Stamped, current: Stamped | undefined, since: Clock = NEVER): boolean {
    const { origins } = this.state.records;
    if (!origins.outlasts(former.clock, since)) return false;
    return !current || origins.choose([current, former]) === former;
  }

  private mayDelete(
    entity: EntityModel,
    id: string,
    held: RecordState,
    chain: readonly RowEdit[],
  ): boolean {
    const { records, links, clocks, database } = this.state;
    const originOf = (clock: Clock): Clock => records.origins.of(clock).clock;
    if (this.isRedo) {
      const { created } = decodeState(entity.fields, chain.at(-1)?.after);
      return originOf(created) === originOf(held.created);
    }
    const isOthers = (clock: Clock = NEVER): boolean =>
      isChosen(originOf(clock)) && !clocks.isOwn(originOf(clock));
    for (const [key, { clock }] of held.fields)
      if (key !== 'updatedAt' && isOthers(clock)) return false;
    if (links.of(entity.key, id).some(({ state }) => state.linked && isOthers(state.clock)))
      return false;
    return !entity.referrers.some(({ owner, column, targetIdColumn }) =>
      idsWith(database, owner.table, targetIdColumn, id).some((other) =>
        isOthers(records.read(owner.key, other).fields.get(owner.fields[column]?.key ?? '')?.clock),
      ),
    );
  }
}
