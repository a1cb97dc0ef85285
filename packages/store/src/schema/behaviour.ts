import type { Binding, OnError } from '@keelson/live';
import type { StoredFields } from '../changes/change-set.ts';
import type { Clock } from '../changes/clock.ts';
import type { RecordState } from '../changes/merge.ts';

/**
 * Lets a text field store its edits in a way of its own, as `@keelson/text` does. It keeps them in
 * fields of the same record whose keys start with `@`, so they merge and travel like any others.
 */
export interface FieldBehaviour {
  /** Changes whenever the same stored fields would show another value, which discards images. */
  readonly format: string;
  /** Starts the behaviour for one field of one store. */
  open(host: FieldHost): FieldDriver;
}

/** What a store asks of a field that has a behaviour. */
export interface FieldDriver {
  /**
   * The value that a record's state shows: `null` for none, or `undefined` for the value under the
   * field's own key. It is asked once for a merge, with the state `before` that.
   */
  show(id: string, state: RecordState, before: RecordState): string | null | undefined;
  /** Hears that a record was created, with its value under the field's own key. */
  created(id: string): void;
  /** Stores a value from `update`. The record may be gone. */
  update(id: string, value: string | null): void;
  /** Does its part of `store.compact()` for a record that holds more than its columns show. */
  compact(id: string): void;
  /** Gives the binding that an app gets from `field`. */
  bind(id: string, binding: Binding<string | undefined>): Binding<string | undefined>;
}

/** What a store offers to a field that has a behaviour. */
export interface FieldHost {
  /** The field's stored key. */
  readonly key: string;
  /** The field's default, or `null`. */
  readonly fallback: string | null;
  /** The id of this open store, whose first three digits stand for the device, and its wall clock. */
  readonly clocks: { readonly replicaId: string; now(): number };
  readonly onError: OnError;
  /** The state of a visible record, and what the field shows. */
  read(id: string): { state: RecordState; value: string | null } | undefined;
  /** Runs writes as one transaction. Those in a row with the same `typing` are one undo step. */
  transaction(work: () => void, options: { typing?: string; undoable?: boolean }): void;
  /** Writes fields of a record, at a new clock unless one is given. Undo sees only `reversal`. */
  write(id: string, fields: StoredFields, options?: { reversal?: Reversal; clock?: Clock }): void;
  /** Runs work once the open transaction or merge has ended, unless the store is still loading. */
  later(work: () => void): void;
}

/** Takes back writes that a behaviour made. */
export interface Reversal {
  /** Whether reverting would change anything that a user can see. */
  hasEffect(): boolean;
  /** Writes the opposite, with a reversal of its own for redo. */
  revert(): void;
  /** One reversal for this and the next of its undo step, if they can be joined. */
  join(next: Reversal): Reversal | undefined;
}
