import {
  createBinding,
  shallowEqual,
  type Binding,
  type Notifier,
  type OnError,
} from '@keelson/live';
import { isBlobRef } from '../changes/change-set.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import type { Edit } from '../state/tracked-database.ts';
import { Reverter } from './reverter.ts';
import { Step } from './step.ts';

/** What `undo` and `redo` would do now. */
export interface UndoStatus {
  readonly canUndo: boolean;
  readonly canRedo: boolean;
  readonly undoLabel: string | undefined;
  readonly redoLabel: string | undefined;
}

export type Stack = 'undo' | 'redo';

/** Which step a transaction makes, or joins. */
export interface StepOptions {
  readonly label?: string | undefined;
  readonly group?: Step | undefined;
  /** Names the field that is being typed in. */
  readonly typing?: string | undefined;
}

/** The undo and redo stacks of one open store. A step with nothing left to take back is passed over. */
export class History {
  readonly status: Binding<UndoStatus>;
  readonly stacks: Record<Stack, Step[]> = { undo: [], redo: [] };
  /** The steps that were found empty, and the origins' revision then. Only an undo can refill one. */
  private readonly empty = new WeakMap<Step, number>();
  /** The step that the transaction now ending has made, which is known to have an effect. */
  private fresh: Step | undefined;

  constructor(
    private readonly state: ReplicaState,
    private readonly limit: number,
    options: { notifier: Notifier; onError: OnError },
  ) {
    this.status = createBinding(this.describe(), { ...options, equals: shallowEqual });
  }

  /** The latest step of a stack that would change something. */
  top(stack: Stack): Step | undefined {
    const { revision } = this.state.records.origins;
    return this.stacks[stack].findLast((step) => {
      if (step === this.fresh) return true;
      if (this.empty.get(step) === revision) return false;
      if (new Reverter(this.state, step, stack === 'redo').hasEffect()) return true;
      this.empty.set(step, revision);
      return false;
    });
  }

  /** Records a new transaction. With `group`, it joins that step wherever the step is. */
  record(edits: readonly Edit[], { label, group, typing }: StepOptions): void {
    const { state } = this;
    const { undo, redo } = this.stacks;
    const step = new Step(label).add(edits, state.model);
    if (!new Reverter(state, step).hasEffect()) return;
    redo.length = 0;
    const top = undo.at(-1);
    const goesOn =
      top &&
      typing !== undefined &&
      top.typing === typing &&
      new Reverter(state, top).leadsTo(step);
    if (top) top.typing = undefined;
    const joined = (goesOn ? top : group)?.add(edits, state.model) ?? step;
    joined.typing = typing;
    joined.witness = step.witness;
    this.fresh = step;
    this.empty.delete(joined);
    if (!undo.includes(joined)) undo.push(joined);
    if (undo.length > this.limit) undo.shift();
  }

  /** Notes that a step was reverted. Its `opposite` goes onto the other stack. */
  spend(step: Step, opposite: Step, from: Stack | undefined): void {
    const steps = this.stacks[from ?? 'undo'];
    const at = steps.indexOf(step);
    // The steps above it were passed over, and must not come back out of turn.
    if (at >= 0) steps.splice(at, from ? Infinity : 1);
    step.clear();
    const top = this.stacks.undo.at(-1);
    if (top) top.typing = undefined;
    if (from) this.stacks[from === 'undo' ? 'redo' : 'undo'].push(opposite);
  }

  /** Adds later edits to a step. */
  extend(step: Step, edits: readonly Edit[]): void {
    this.empty.delete(step.add(edits, this.state.model));
    this.publish();
  }

  /** The hashes of the blobs that undo or redo would bring back. */
  *blobs(): Generator<string> {
    const { model, records } = this.state;
    for (const step of [...this.stacks.undo, ...this.stacks.redo]) {
      for (const [entity, , chain] of step.chains(model)) {
        for (const { before } of chain) {
          for (const { value } of records.codec.decode(entity, before).fields.values())
            if (isBlobRef(value)) yield value.hash;
        }
      }
    }
  }

  /** Brings `status` up to date, after any transaction. */
  publish(): void {
    this.status.set(this.describe());
    this.fresh = undefined;
  }

  private describe(): UndoStatus {
    const [undo, redo] = [this.top('undo'), this.top('redo')];
    return Object.freeze({
      canUndo: !!undo,
      canRedo: !!redo,
      undoLabel: undo?.label,
      redoLabel: redo?.label,
    });
  }
}
