import { deepEqual } from '@keelson/live';
import { isChosen, later, NEVER, type Clock } from '../changes/clock.ts';
import { exists, type LinkState, type Stamped } from '../changes/merge.ts';
import type { Row } from '../controllers/controller.ts';
import type { EntityModel } from '../model/model.ts';
import type { Cause } from '../state/cascade-marks.ts';
import type { HeldLink } from '../state/links.ts';
import { ORIGINS } from '../state/origins.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import { decodeLink, type HeldRecord } from '../state/row-codec.ts';
import type { Edit, RowEdit } from '../state/tracked-database.ts';
import { CREATED, type Part, type Step } from './step.ts';
import type { Former, Reason, Writer } from './writer.ts';

/** A value to put back, and the row that showed it, unless it only came with other writes. */
interface Shown extends Former {
  readonly row: Row | undefined;
}

/** What takes back a step's edits of one record: a delete, a revival, or both, and fields. */
interface Plan {
  readonly held: HeldRecord;
  deletes: boolean;
  revives: HeldRecord | undefined;
  /** The clock of the delete that a revival takes back. */
  undone?: Clock;
  values: Shown[];
}

const TIMES = ['createdAt', 'updatedAt'];
const UNLINKED: Stamped = { value: false, clock: NEVER };

function stamped(link: LinkState | undefined): Stamped | undefined {
  return link && { value: link.linked, clock: link.clock };
}

/** A field's value before an edit. Where it had none, older versions need a transform's result. */
function formerOf(before: HeldRecord, key: string, row: Row | undefined): Shown {
  const written = before.get(key);
  if (written) return { key, value: written.value, clock: written.clock, row };
  const field = before.entity?.byKey.get(key);
  const shown = field?.derived ? (before.row?.values[field.column] ?? null) : null;
  return {
    key,
    value: field && shown !== null ? field.codec.toStored(shown) : null,
    clock: NEVER,
    row,
  };
}

function keysWritten(before: HeldRecord, after: HeldRecord): string[] {
  return after.keys().filter((key) => after.clockOf(key) !== before.clockOf(key));
}

function keepLater(clocks: Map<Clock, Clock>, key: Clock, clock: Clock): void {
  clocks.set(key, later(clock, clocks.get(key) ?? NEVER));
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
    const { step } = this;
    if (step.witness && this.changes(step.witness)) return true;
    for (const part of step.parts(this.state.model)) {
      if (!this.changes(part)) continue;
      step.witness = part;
      return true;
    }
    return step.reversals.some((reversal) => reversal.hasEffect());
  }

  /** Whether the fields that `next` wrote still held what this step had written. */
  leadsTo(next: Step): boolean {
    const { codec } = this.state.records;
    for (const [entity, id, [edit]] of next.chains(this.state.model)) {
      const own = codec.decode(entity, this.step.records.get(entity.table)?.get(id)?.at(-1)?.after);
      const before = codec.decode(entity, edit?.before);
      for (const key of keysWritten(before, codec.decode(entity, edit?.after)))
        if (key !== 'updatedAt' && !this.stands(before.get(key), own.get(key))) return false;
    }
    return true;
  }

  revert(writer: Writer): void {
    const { records, links, model } = this.state;
    const reasons = new Map<Clock | undefined, Reason>();
    /** For each delete that is taken back, the latest one before it that stands. */
    const standing = new Map<Clock, Clock>();
    /** The same for each delete that takes back creates. */
    const withdrawn = new Map<Clock, Clock>();
    const reasonFor = (since?: Clock): Reason =>
      reasons.get(since) ?? (reasons.set(since, { isUndo: true, since }).get(since) as Reason);
    for (const [entity, id, chain] of this.step.chains(model)) {
      const { held, deletes, revives, undone, values = [] } = this.plan(entity, id, chain) ?? {};
      const deleted = deletes && writer.delete(entity.key, id, this.causeIn(entity, chain));
      if (deleted && held && !this.isRedo) {
        keepLater(withdrawn, deleted, records.origins.since(held));
        this.state.setAside.touch(entity.key, id);
      }
      if (!revives && values.length === 0) continue;
      const reason = reasonFor(revives && records.origins.since(revives));
      writer.restore(entity.key, id, values, reason, revives?.created);
      if (revives && undone) keepLater(standing, undone, reason.since ?? NEVER);
    }
    for (const [undone, since] of standing) writer.note(ORIGINS, undone, { since });
    for (const [clock, since] of withdrawn)
      writer.note(ORIGINS, clock, { withdraws: since }, clock);
    for (const chain of this.step.links.values()) {
      const held = links.read(links.pairOf(chain[0] as Edit));
      const former = this.planLink(held, chain);
      if (former) writer.restoreLink(held, former, reasonFor());
    }
    for (const reversal of this.step.reversals) reversal.revert();
  }

  /** A redo takes a child for its first cause, and so spares one that has been moved since the undo. */
  private causeIn(entity: EntityModel, chain: readonly RowEdit[]): Cause | undefined {
    const { codec, origins } = this.state.records;
    const revived = codec.decode(entity, chain.at(-1)?.after);
    const { by } = this.isRedo ? origins.markOf(revived.deleted) : {};
    return by ? { by, seen: revived.clockOf(by) } : undefined;
  }

  /** Whether reverting would visibly change one record or link. */
  private changes(part: Part): boolean {
    const { records, links } = this.state;
    if (typeof part === 'string') {
      const chain = this.step.links.get(part);
      if (!chain) return false;
      const held = links.read(links.pairOf(chain[0] as Edit));
      const former = this.planLink(held, chain);
      const flips = former !== undefined && former.value !== (held.state?.linked ?? false);
      return flips && links.since(held) !== undefined;
    }
    const [entity, id] = part;
    const plan = this.plan(entity, id, this.step.records.get(entity.table)?.get(id) ?? []);
    if (plan?.deletes || plan?.revives) return true;
    const now = plan?.held.row;
    if (!plan || !now?.visible) return false;
    return plan.values.some(({ key, row }) => {
      if (!row) return false;
      const column = entity.byKey.get(key)?.column ?? -1;
      const ref = entity.refs.find((candidate) => candidate.column === column);
      if (!ref) return row.values[column] !== now.values[column];
      // The record that it referred to may have come or gone since.
      const target = row.values[ref.targetIdColumn] as string | null;
      const shown = target !== null && records.isVisible(ref.target, target) ? target : null;
      return shown !== now.values[column];
    });
  }

  private plan(entity: EntityModel, id: string, chain: readonly RowEdit[]): Plan | undefined {
    const { records } = this.state;
    const held = records.read(entity.key, id);
    const plan: Plan = { held, deletes: chain === CREATED, revives: undefined, values: [] };
    for (let at = chain.length - 1; at >= 0; at--) this.goBack(plan, entity, chain[at] as RowEdit);
    if (!exists(held)) plan.deletes = false;
    if (plan.deletes) return this.mayDelete(entity, id, held, chain) ? plan : undefined;
    if (!plan.revives) return exists(held) ? plan : undefined;
    // Others may have edited the record while it was deleted, revived it, or made a new one.
    const since = exists(held) ? records.origins.since(held) : undefined;
    plan.values = plan.values.filter((former) =>
      this.displaces(former, held.get(former.key), since),
    );
    return exists(held) ? { ...plan, revives: undefined } : plan;
  }

  /** Extends a plan to before an edit. */
  private goBack(plan: Plan, entity: EntityModel, edit: RowEdit): void {
    const { codec } = this.state.records;
    const [before, after] = [codec.decode(entity, edit.before), codec.decode(entity, edit.after)];
    if (exists(after) && after.created !== before.created)
      [plan.deletes, plan.revives, plan.values] = [true, undefined, []];
    if (!exists(before)) return;
    if (after.deleted !== before.deleted) {
      [plan.revives, plan.undone] = [before, after.deleted];
      plan.values = before
        .keys()
        .map((key) => formerOf(before, key, TIMES.includes(key) ? undefined : before.row));
      return;
    }
    const keys = keysWritten(before, after);
    for (const key of keys) {
      const at = plan.values.findIndex((former) => former.key === key);
      const current = at >= 0 || plan.revives ? plan.values[at] : plan.held.get(key);
      if (!this.stands(current, after.get(key))) continue;
      const row = key === 'updatedAt' && keys.length > 1 ? undefined : before.row;
      plan.values[at < 0 ? plan.values.length : at] = formerOf(before, key, row);
    }
  }

  private planLink(held: HeldLink, chain: readonly Edit[]): Stamped | undefined {
    let plan: Stamped | undefined;
    for (let at = chain.length - 1; at >= 0; at--) {
      const edit = chain[at] as Edit;
      const before = stamped(edit.before && decodeLink(edit.before.state));
      const after = stamped(edit.after && decodeLink(edit.after.state));
      const current = plan ?? stamped(held.state);
      if (current && after) plan = this.stands(current, after) ? (before ?? UNLINKED) : plan;
      else if (before && this.displaces(before, current, this.state.links.since(held)))
        plan = before;
    }
    return plan;
  }

  /** Whether a field or link still holds what the step wrote, or the same again from this store. */
  private stands(current: Stamped | undefined, written: Stamped | undefined): boolean {
    if (!current || !written) return false;
    if (current.clock === written.clock) return true;
    const { records, clocks } = this.state;
    const origin = records.originOf(current.clock);
    if (origin === records.originOf(written.clock)) return true;
    return clocks.isOwn(origin) && deepEqual(current.value, written.value);
  }

  /** Whether a value that a delete erased is newer than what is there, and than the last real delete. */
  private displaces(former: Stamped, current: Stamped | undefined, since: Clock = NEVER): boolean {
    const { origins } = this.state.records;
    if (since && !origins.outlasts(former.clock, since)) return false;
    return !current || origins.choose([current, former]) === former;
  }

  private mayDelete(
    entity: EntityModel,
    id: string,
    held: HeldRecord,
    chain: readonly RowEdit[],
  ): boolean {
    const { records, clocks } = this.state;
    if (this.isRedo) {
      const { created } = records.codec.decode(entity, chain.at(-1)?.after);
      return records.originOf(created) === records.originOf(held.created);
    }
    const isOthers = (clock: Clock): boolean =>
      isChosen(records.originOf(clock)) && !clocks.isOwn(records.originOf(clock));
    return !this.state.isUsed(entity.key, id, held, isOthers);
  }
}
