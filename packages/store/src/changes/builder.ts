import { requireArguments } from '@keelson/live';
import type {
  Change,
  ChangeSet,
  DeleteChange,
  Json,
  LinkChange,
  RelationKey,
  StoredFields,
  WriteChange,
} from './change-set.ts';
import { NEVER, type Clock } from './clock.ts';
import type { LinkState, RecordState } from './merge.ts';

/** Gathers writes into a change set, with one change for all writes of a kind at a clock. */
export class ChangeSetBuilder {
  /** How many writes were added. */
  size = 0;
  private readonly changes: Change[] = [];
  /** The list that each write went into. */
  private readonly lists: unknown[][] = [];
  private readonly byClock = new Map<Clock, Change[]>();

  /** Adds a create or an update. */
  write(
    op: 'create' | 'update',
    clock: Clock,
    entity: string,
    id: string,
    fields: StoredFields,
  ): void {
    if (!op || !clock || !entity || !id || !fields)
      requireArguments('write(op, clock, entity, id, fields)', op, clock, entity, id, fields);
    const change = this.find(op, clock, entity) ?? this.start({ op, clock, entity, records: [] });
    (this.lists[this.size++] = (change as WriteChange).records as unknown[]).push([id, fields]);
  }

  /** Adds a delete. */
  delete(clock: Clock, entity: string, id: string): void {
    if (!clock || !entity || !id) requireArguments('delete(clock, entity, id)', clock, entity, id);
    const op = 'delete';
    const change = this.find(op, clock, entity) ?? this.start({ op, clock, entity, ids: [] });
    (this.lists[this.size++] = (change as DeleteChange).ids as unknown[]).push(id);
  }

  /** Adds a link or an unlink. */
  link(key: RelationKey, fromId: string, toId: string, state: LinkState): void {
    if (!key || !fromId || !toId || !state)
      requireArguments('link(key, fromId, toId, state)', key, fromId, toId, state);
    const { relation, from, to } = key;
    const { clock } = state;
    const op = state.linked ? 'link' : 'unlink';
    const change =
      this.find(op, clock, relation, from, to) ??
      this.start({ op, clock, relation, from, to, pairs: [] });
    (this.lists[this.size++] = (change as LinkChange).pairs as unknown[]).push([fromId, toId]);
  }

  /** Adds the writes that rebuild a record's whole state, with their original clocks. */
  record(entity: string, id: string, state: RecordState): void {
    if (!entity || !id || !state) requireArguments('record(entity, id, state)', entity, id, state);
    if (state.deleted !== NEVER) this.delete(state.deleted, entity, id);
    const byClock = new Map<Clock, Record<string, Json>>();
    if (state.created !== NEVER) byClock.set(state.created, {});
    for (const [key, { value, clock }] of state.fields) {
      let fields = byClock.get(clock);
      if (!fields) byClock.set(clock, (fields = {}));
      fields[key] = value;
    }
    for (const [clock, fields] of byClock) {
      this.write(clock === state.created ? 'create' : 'update', clock, entity, id, fields);
    }
  }

  /** Takes back the latest writes, until `size` are left. */
  truncate(size = 0): void {
    while (this.size > size) {
      const list = this.lists[--this.size] as unknown[];
      list.pop();
      // Changes start in the order of their first writes, so this is the latest.
      if (list.length === 0) this.byClock.get((this.changes.pop() as Change).clock)?.pop();
    }
  }

  /** The change set of all that was added. */
  build(): ChangeSet {
    return { changes: this.changes };
  }

  /** The change that a write belongs in. A clock has few kinds of change. */
  private find(
    op: Change['op'],
    clock: Clock,
    name: string,
    from?: string,
    to?: string,
  ): Change | undefined {
    for (const change of this.byClock.get(clock) ?? []) {
      if (change.op !== op) continue;
      const isIt =
        'pairs' in change
          ? change.relation === name && change.from === from && change.to === to
          : change.entity === name;
      if (isIt) return change;
    }
    return undefined;
  }

  private start(change: Change): Change {
    const siblings = this.byClock.get(change.clock);
    if (siblings) siblings.push(change);
    else this.byClock.set(change.clock, [change]);
    this.changes.push(change);
    return change;
  }
}
