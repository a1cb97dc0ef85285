import { KeelsonError } from '@keelson/errors';
import type { ChangeSet } from '../changes/change-set.ts';
import { closedError } from '../closed-error.ts';
import type { Queries } from '../queries/queries.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import type { Edit } from '../state/tracked-database.ts';
import { spareMoved } from './cascade.ts';
import type { History, Stack, StepOptions } from './history.ts';
import { Reverter } from './reverter.ts';
import { Step } from './step.ts';
import { writeAgain } from './write-again.ts';
import { Writer } from './writer.ts';

export interface RunOptions extends StepOptions {
  readonly undoable?: boolean | undefined;
  readonly seed?: boolean;
}

function refuseAsync(): never {
  throw new KeelsonError(
    'transaction-async',
    'A transaction cannot be async. Await first and write afterwards, or put many transactions in one undo group.',
  );
}

/** Runs transactions: all or nothing, one change set, one notification and one undo step each. */
export class Transactions {
  /** Set when the store starts to close. Reads and merges go on until it has. */
  isClosing = false;
  private save: ((changeSet: ChangeSet) => void) | undefined;
  private writer: Writer | undefined;
  /** The runs of the open transaction's edits that are kept out of the history. */
  private background: (readonly [start: number, end: number])[] = [];

  constructor(
    private readonly state: ReplicaState,
    private readonly queries: Queries,
    private readonly history: History,
  ) {}

  /** Whether a transaction is running. */
  get isOpen(): boolean {
    return this.writer !== undefined;
  }

  /** Lets writing begin, once all that is stored is merged. `save` takes each local change set. */
  start(save: (changeSet: ChangeSet) => void): void {
    this.save = save;
    // What was stored may call for answers, as anything else that is merged.
    this.merge([]);
    this.state.setAside.prune(({ isSaved }) => isSaved);
  }

  /** Runs an app's callback, which must not be async. */
  runCallback<T>(callback: () => T, options: RunOptions): T {
    if (typeof callback !== 'function')
      throw new KeelsonError(
        'write-invalid',
        'A transaction needs a callback that makes its writes.',
      );
    if (Object.prototype.toString.call(callback) === '[object AsyncFunction]') refuseAsync();
    return this.run(() => {
      const result = callback();
      if (typeof (result as { then?: unknown } | undefined)?.then === 'function') refuseAsync();
      return result;
    }, options);
  }

  run<T>(work: (writer: Writer) => T, options: RunOptions = {}): T {
    if (this.writer) return this.within(this.writer, work, options);
    const result = this.outermost(work, options, (edits) => {
      if (edits.length > 0) this.history.record(edits, options);
    });
    this.writeAgain();
    return result;
  }

  /** Reverts the latest step of a stack, and says whether there was one. */
  revertLatest(stack: Stack): boolean {
    this.refuseUndo();
    return this.queries.notifier.batch(() => {
      for (let step; (step = this.history.top(stack));) if (this.revert(step, stack)) return true;
      return false;
    });
  }

  /**
   * Reverts a step, and says whether that shows. It does not where another tab had done the same, and
   * that write comes back at once. If it is taken `from` a stack, its opposite goes onto the other.
   */
  revert(step: Step, from?: Stack): boolean {
    this.refuseUndo();
    return this.queries.notifier.batch(() => {
      const { model } = this.state;
      const opposite = new Step(step.label);
      let reverted: readonly Edit[] = [];
      this.outermost(
        (writer) => new Reverter(this.state, step, from === 'redo').revert(writer),
        { undoable: from !== undefined },
        (edits) => this.history.spend(step, opposite.add((reverted = edits), model), from),
      );
      const answers = this.writeAgain();
      if (answers.length === 0) return true;
      // The user takes a value that came back at once for the work of this press.
      const removes = (edit: Edit): boolean => 'table' in edit && !edit.after?.visible;
      if (!reverted.some(removes)) this.history.extend(opposite, answers);
      return new Step(undefined).add([...reverted, ...answers], model).isVisible;
    });
  }

  /** Merges other replicas' change sets as one transaction, and says whether anything changed. */
  merge(changeSets: readonly ChangeSet[]): boolean {
    const { tracked } = this.state;
    return this.queries.notifier.batch(() => {
      try {
        this.state.records.merging(() => this.state.merge(changeSets));
        return tracked.mark > 0;
      } catch (error) {
        tracked.rollBack(0);
        throw error;
      } finally {
        this.commit(false);
        this.writeAgain();
      }
    });
  }

  private refuseUndo(): void {
    if (this.isClosing) throw closedError();
    if (!this.writer) return;
    throw new KeelsonError(
      'undo-in-transaction',
      'Undo and redo cannot be part of a transaction. Call them outside it.',
    );
  }

  /** Writes again what undo has made room for, and gives the edits of that. */
  private writeAgain(): readonly Edit[] {
    let edits: readonly Edit[] = [];
    while (this.save && !this.isClosing) {
      const slots = this.state.setAside.takeDue();
      if (slots.length === 0) break;
      this.outermost(
        (writer) => writeAgain(this.state, writer, slots),
        {},
        (more) => (edits = edits.concat(more)),
      );
    }
    return edits;
  }

  /** Runs before anyone hears of a transaction, so that a record that is spared never seems gone. */
  private settleCascades(): void {
    const { state, save } = this;
    if (state.taken.isDue && save && !this.isClosing) {
      const writer = new Writer(state, state.clocks.now());
      spareMoved(state, writer);
      const changeSet = writer.changeSet();
      if (changeSet) save(changeSet);
    }
    state.taken.expire();
    state.records.orphans.settle();
  }

  private commit(local: boolean): void {
    this.settleCascades();
    const edits = this.state.tracked.take();
    this.queries.commit(edits, local);
    this.history.publish();
  }

  private outermost<T>(
    work: (writer: Writer) => T,
    options: RunOptions,
    remember: (edits: Edit[]) => void,
  ): T {
    if (this.isClosing) throw closedError();
    return this.queries.notifier.batch(() => {
      const writer = (this.writer = new Writer(this.state, this.state.clocks.now()));
      try {
        const result = this.within(writer, work, options);
        remember(this.state.tracked.except(this.background));
        return result;
      } finally {
        // After a rollback nothing is left, but values that were read inside have to be put right.
        this.writer = undefined;
        this.background = [];
        const changeSet = writer.changeSet();
        if (changeSet) this.save?.(changeSet);
        this.commit(true);
      }
    });
  }

  private within<T>(
    writer: Writer,
    work: (writer: Writer) => T,
    { undoable = true, seed = false }: RunOptions,
  ): T {
    const { savepoint, isSeeding } = writer;
    const runs = this.background.length;
    writer.isSeeding ||= seed;
    try {
      const result = work(writer);
      if (seed || !undoable)
        this.background.splice(runs, Infinity, [savepoint[0], this.state.tracked.mark]);
      return result;
    } catch (error) {
      writer.rollBack(savepoint);
      this.background.length = runs;
      throw error;
    } finally {
      writer.isSeeding = isSeeding;
    }
  }
}
