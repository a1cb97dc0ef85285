import { mapPosition, type Hunk } from '../diff/hunks.ts';

/** An element in which a user types plain text. */
export type Control = HTMLInputElement | HTMLTextAreaElement;

/** The element that has the focus, if it has a caret. There is none outside a browser. */
export function focusedControl(): Control | undefined {
  let element = typeof document === 'undefined' ? null : document.activeElement;
  while (element?.shadowRoot?.activeElement) element = element.shadowRoot.activeElement;
  const control = element as Control | null;
  return typeof control?.selectionStart === 'number' ? control : undefined;
}

/** Where the caret is, if the user has just typed this text. */
export function caretIn(text: string): number | undefined {
  const control = focusedControl();
  return control?.value === text ? (control.selectionEnd as number) : undefined;
}

/** Lets `handle` make the next assignment to an element's value. React has a setter of its own there. */
function interceptValue(control: Control, handle: (value: string) => void): void {
  const own = Object.getOwnPropertyDescriptor(control, 'value');
  Object.defineProperty(control, 'value', {
    configurable: true,
    get: () =>
      own?.get?.call(control) ?? Reflect.get(Object.getPrototypeOf(control), 'value', control),
    set(value: string) {
      if (own) Object.defineProperty(control, 'value', own);
      else Reflect.deleteProperty(control, 'value');
      handle(value);
    },
  });
}

function assignAndKeepSelection(control: Control, value: string, changes: readonly Hunk[][]): void {
  const { selectionDirection, scrollTop, scrollLeft } = control;
  let [start, end] = [control.selectionStart ?? 0, control.selectionEnd ?? 0];
  for (const hunks of changes) {
    const side = start < end ? 'after' : 'before';
    end = mapPosition(end, hunks);
    start = Math.min(mapPosition(start, hunks, side), end);
  }
  control.value = value;
  control.setSelectionRange(start, end, selectionDirection ?? undefined);
  Object.assign(control, { scrollTop, scrollLeft });
}

/**
 * Gives a function to call when a text changes. A framework will then assign it to the bound element,
 * which moves the caret to the end. Which element that is, and when, is not known here. So the focused
 * one is watched if it shows the old text, and nothing is done to it unless it is given the new one.
 */
export function createSelectionKeeper(
  hunksBetween: (from: string, to: string) => Hunk[],
): (from: string, to: string) => void {
  let pending: { control: Control; from: string; to: string; changes: Hunk[][] } | undefined;
  return (from, to) => {
    const control = focusedControl();
    if (!control) return;
    if (pending?.control === control && pending.to === from && pending.from === control.value) {
      pending.changes.push(hunksBetween(from, to));
      pending.to = to;
    } else if (control.value === from) {
      const isWatched = pending?.control === control;
      pending = { control, from, to, changes: [hunksBetween(from, to)] };
      if (isWatched) return;
      interceptValue(control, (value) => {
        const due = pending?.control === control ? pending : undefined;
        if (due) pending = undefined;
        if (due?.to === value && due.from === control.value && focusedControl() === control)
          assignAndKeepSelection(control, value, due.changes);
        else control.value = value;
      });
    }
  };
}
