import { requireArguments, type Live } from '@keelson/live';
import type { ErrorId } from '../queue/entry.ts';
import type { ErrorStorage } from '../queue/error-storage.ts';

interface SlotModal {
  readonly id: string;
  readonly kind: string;
  readonly payload: unknown;
}

/** The part of `scene.modal` that shows errors. The scene needs a modal `error` with `{ id }`. */
export interface ErrorModalSlot {
  readonly stack: Live<readonly SlotModal[]>;
  readonly present: (
    kind: 'error',
    payload: { readonly id: string },
    options: { readonly mode: 'nest' },
  ) => unknown;
  readonly remove: (modal: { readonly id: string }) => void;
}

function errorIn(modal: SlotModal): ErrorId | undefined {
  return modal.kind === 'error' ? (modal.payload as { id: ErrorId }).id : undefined;
}

/**
 * Shows each error in turn as the modal `'error'` with `{ id }`, when the slot is free. Closing the
 * modal in any way dismisses the error, and dismissing the error closes the modal.
 *
 * @returns A function that stops presenting.
 */
export function presentErrors(errors: ErrorStorage, modal: ErrorModalSlot): () => void {
  requireArguments('presentErrors(errors, modal)', errors, modal);
  const shown = new Set<ErrorId>();

  function next(stack: readonly SlotModal[]): ErrorId | undefined {
    const top = stack.at(-1);
    const waiting = errors.ids.value.filter((id) => !shown.has(id));
    if (!top) return waiting[0];
    // Errors from inside a dialog take turns too, so that they never pile up.
    const topError = errorIn(top);
    if (topError !== undefined && errors.get(topError)?.nest) return undefined;
    return waiting.find((id) => errors.get(id)?.nest);
  }

  /** Makes one change towards agreement of queue and slot, and says whether there was one. */
  function step(): boolean {
    const stack = modal.stack.value;
    const up = stack.flatMap((one) => errorIn(one) ?? []);
    for (const id of up) shown.add(id);

    const closed = [...shown].find((id) => !up.includes(id));
    if (closed !== undefined) {
      shown.delete(closed);
      errors.dismiss(closed);
      return true;
    }
    const stale = stack.find((one) => one.kind === 'error' && !errors.get(errorIn(one) ?? ''));
    const id = stale ? undefined : next(stack);
    if (stale) modal.remove(stale);
    else if (id !== undefined) modal.present('error', { id }, { mode: 'nest' });
    // A view may close the modal before `present` returns, which must count as having been shown.
    if (id !== undefined) shown.add(id);
    return id !== undefined || modal.stack.value !== stack;
  }

  let busy = false;
  function settle(): void {
    if (busy) return;
    busy = true;
    try {
      while (step());
    } finally {
      busy = false;
    }
  }

  // `all` also changes when a repeat turns a waiting error into a nested one.
  const sources: Live<unknown>[] = [errors.ids, errors.all, modal.stack];
  const subscriptions = sources.map((source) => source.subscribe(settle));
  return () => subscriptions.forEach((subscription) => subscription.unsubscribe());
}
