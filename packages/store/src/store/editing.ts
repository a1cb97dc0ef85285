import { KeelsonError } from '@keelson/errors';
import { Step } from '../transactions/step.ts';
import type { StoreContents } from './contents.ts';
import type { StoreControls, UndoGroup } from './store.ts';

type Editing = Pick<
  StoreControls,
  'transaction' | 'seed' | 'createUndoGroup' | 'undo' | 'redo' | 'history'
>;

/** The controls of a store that write, and take writes back. */
export function editing({ transactions, history }: StoreContents): Editing {
  const steps = new WeakMap<UndoGroup, Step>();
  return {
    transaction(callback, { label, undoable, group } = {}) {
      const step = group && steps.get(group);
      if (group && !step) {
        throw new KeelsonError(
          'undo-group-invalid',
          "That undo group is not this store's. Make one with store.createUndoGroup().",
        );
      }
      return transactions.runCallback(callback, { label, undoable, group: step });
    },
    seed: (callback) => transactions.runCallback(callback, { seed: true }),
    createUndoGroup({ label } = {}) {
      const step = new Step(label);
      const group = Object.freeze({ revert: () => void transactions.revert(step) });
      steps.set(group, step);
      return group;
    },
    undo: () => transactions.revertLatest('undo'),
    redo: () => transactions.revertLatest('redo'),
    history: history.status,
  };
}
