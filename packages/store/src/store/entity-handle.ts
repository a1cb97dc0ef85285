import { createLive, requireArguments, toBinding, type Live, type Binding } from '@keelson/live';
import { closedError } from '../closed-error.ts';
import type { Row } from '../controllers/controller.ts';
import type { EntityModel } from '../model/model.ts';
import type { EntityChange } from '../queries/change-feed.ts';
import type { Queries } from '../queries/queries.ts';
import type { AggregateQuery, AggregateRow, FiguresOf, GroupsOf } from '../schema/aggregate.ts';
import type { EntityTypes } from '../schema/inferred.ts';
import { toRecord } from '../state/app-record.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import type { Transactions } from '../transactions/transactions.ts';
import { EntityWrites } from './entity-writes.ts';

/** One id, or an array of them. */
export type OneOrMany<T> = T | readonly T[];

/** Reads and writes the records of one entity. Everything is synchronous. */
export interface EntityHandle<T extends EntityTypes = EntityTypes> {
  /** The entity's name in the schema. */
  readonly name: T['name'];
  /** Carries types only. */
  readonly '~types'?: T;
  /** Creates a record and gives its id. Throws `write-invalid` or `id-in-use`. */
  create(input: T['input']): T['id'];
  /** Writes some fields of records. `undefined` clears a field. A record that is gone is skipped. */
  update(ids: OneOrMany<T['id']>, patch: T['patch']): void;
  /** Deletes records, their links, and the records whose refs to them cascade. */
  delete(ids: OneOrMany<T['id']>): void;
  /**
   * Puts records just before or just after another, in the order of a position field. Several keep
   * the order of `ids`. A record that is gone is skipped, and nothing moves if the other is gone.
   */
  move(
    ids: OneOrMany<T['id']>,
    field: T['positions'] & string,
    to:
      | { readonly before: T['id']; readonly after?: undefined }
      | { readonly after: T['id']; readonly before?: undefined },
  ): void;
  /** Links each of `ids` to each of `others`. A record that is gone is skipped. */
  link<R extends keyof T['relations'] & string>(
    ids: OneOrMany<T['id']>,
    relation: R,
    others: OneOrMany<T['relations'][R]>,
  ): void;
  /** Unlinks each of `ids` from each of `others`. */
  unlink<R extends keyof T['relations'] & string>(
    ids: OneOrMany<T['id']>,
    relation: R,
    others: OneOrMany<T['relations'][R]>,
  ): void;
  /** The live ids that a query selects. Equal queries give the same live value. */
  ids(query?: T['query']): Live<readonly T['id'][]>;
  /** How many records a filter selects, live. */
  count(filter?: T['filter']): Live<number>;
  /**
   * Live rows of groups and their figures. A row that did not change stays the same object.
   *
   * @example
   * invoice.aggregate({ groupBy: { country: 'customer.country' }, select: { revenue: { sum: 'total' } } })
   */
  aggregate<const G extends GroupsOf<T, G>, const F extends FiguresOf<T, F>>(
    query: AggregateQuery<T, G, F>,
  ): Live<readonly AggregateRow<T, G, F>[]>;
  /** One record, live. It is `undefined` while there is no such record. */
  one(id: T['id'] | undefined): Live<T['record'] | undefined>;
  /** One field of one record, to read and to set. Typing in it is one undo step. */
  field<K extends keyof T['writable'] & string>(
    id: T['id'] | undefined,
    name: K,
  ): Binding<T['writable'][K] | undefined>;
  /** One record, once. */
  get(id: T['id']): T['record'] | undefined;
  /** The records that a query selects, once. For exports and other bulk work, not for screens. */
  list(query?: T['query']): T['record'][];
  /**
   * Reports the ids that each transaction touched, wherever it came from, and returns how to stop.
   * It is for rules that the schema cannot hold, such as merging records with equal names.
   */
  watch(listener: (change: EntityChange<T['id']>) => void): () => void;
}

/** The parts of an open store that its handles work through. */
export interface Engine {
  readonly state: ReplicaState;
  readonly queries: Queries;
  readonly transactions: Transactions;
  readonly nextId: (now: number) => string;
}

export function createHandle(entity: EntityModel, engine: Engine): EntityHandle {
  const { state, queries, transactions } = engine;
  const writes = new EntityWrites(entity, state, engine.nextId);

  function open(): ReplicaState {
    if (queries.isClosed) throw closedError();
    return state;
  }

  function bind(id: string | undefined, name: string): Binding<unknown> {
    const model = writes.field(name);
    const { kind } = model.field.type;
    const key = `field ${entity.table} ${name}\n${id ?? ''}`;
    const typing = kind === 'text' || kind === 'number' ? key : undefined;
    return queries.cache.get(key, () => {
      const record = queries.one(entity, id ?? '');
      const value = createLive({
        read: () => record.value?.[name],
        watch(changed) {
          const subscription = record.subscribe(changed);
          return () => subscription.unsubscribe();
        },
        onError: queries.onError,
      });
      const binding = toBinding(value, (next) =>
        transactions.run((writer) => writes.update(writer, id ?? [], { [name]: next }), { typing }),
      );
      const driver = entity.drivers.get(model);
      return (driver?.bind(id ?? '', binding as never) ?? binding) as Binding<unknown>;
    });
  }

  return Object.freeze<EntityHandle>({
    name: entity.name,
    create: (input) => transactions.run((writer) => writes.create(writer, input)),
    update: (ids, patch) => transactions.run((writer) => writes.update(writer, ids, patch)),
    delete: (ids) => transactions.run((writer) => writes.delete(writer, ids)),
    move: (ids, name, to) => transactions.run((writer) => writes.move(writer, ids, name, to)),
    link: (ids, name, others) =>
      transactions.run((writer) => writes.link(writer, ids, name, others, true)),
    unlink: (ids, name, others) =>
      transactions.run((writer) => writes.link(writer, ids, name, others, false)),
    ids: (query) => queries.ids(entity, query),
    count: (filter) => queries.count(entity, filter),
    aggregate: (query) => queries.aggregate(entity, query) as Live<never>,
    // No record has the empty id.
    one: (id) => queries.one(entity, String(id ?? '')),
    field: bind as EntityHandle['field'],
    watch(listener) {
      requireArguments('watch(listener)', listener);
      return queries.feed(entity, (change) => {
        const result: unknown = listener(change);
        if (result instanceof Promise) result.catch(queries.onError);
      });
    },
    get(id) {
      const row = open().records.visibleRow(entity, String(id ?? ''));
      return row && toRecord(entity, row);
    },
    list(query) {
      const { database } = open();
      const ids = queries.idsOnce(entity, query);
      return ids.map((id) => toRecord(entity, database.getRow(entity.table, id) as Row));
    },
  });
}
