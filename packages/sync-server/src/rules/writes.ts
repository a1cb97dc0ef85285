import {
  ChangeSetBuilder,
  type ChangeSet,
  type Clock,
  type LinkState,
  type StoredFields,
} from '@keelson/sync/protocol';
import { linkKey, recordKey, type Pair } from '../accounts/entries.ts';

export interface RecordWrite {
  readonly key: string;
  readonly entity: string;
  readonly id: string;
  readonly op: 'create' | 'update' | 'delete';
  readonly clock: Clock;
  readonly fields: StoredFields;
}

export interface LinkWrite extends LinkState {
  readonly key: string;
  readonly pair: Pair;
}

/** What a change does to one record or link. */
export type Write = RecordWrite | LinkWrite;

/** Whether an entity, field or relation is Keelson's own bookkeeping. */
export function isReserved(name: string): boolean {
  return name.startsWith('@');
}

/** Some fields, without the reserved ones. */
export function appFields(fields: StoredFields): StoredFields {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !isReserved(name)));
}

/** Whether a write is to a record that an app can see. */
export function isOfApp(write: Write): write is RecordWrite {
  return 'op' in write && !isReserved(write.entity);
}

/** The keys of a link's two records. */
export function endsOf({ from, fromId, to, toId }: Pair): [string, string] {
  return [recordKey(from, fromId), recordKey(to, toId)];
}

export function writesIn({ changes }: ChangeSet): Write[] {
  return changes.flatMap((change): Write[] => {
    const { clock } = change;
    if ('pairs' in change) {
      const { relation, from, to } = change;
      return change.pairs.map(([fromId, toId]) => {
        const pair = { relation, from, to, fromId, toId };
        return { key: linkKey(pair), pair, clock, linked: change.op === 'link' };
      });
    }
    const records = 'ids' in change ? change.ids.map((id) => [id, {}] as const) : change.records;
    const { entity, op } = change;
    return records.map(([id, fields]) => ({
      key: recordKey(entity, id),
      entity,
      id,
      op,
      clock,
      fields,
    }));
  });
}

export function changeSetFrom(writes: readonly Write[]): ChangeSet {
  const builder = new ChangeSetBuilder();
  for (const write of writes) {
    if ('pair' in write) builder.link(write.pair, write.pair.fromId, write.pair.toId, write);
    else if (write.op === 'delete') builder.delete(write.clock, write.entity, write.id);
    else builder.write(write.op, write.clock, write.entity, write.id, write.fields);
  }
  return builder.build();
}

/** Adds an item to the list under a key. */
export function file<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
