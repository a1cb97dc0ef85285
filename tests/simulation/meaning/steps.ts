import { fieldOf, partOf, recordsOf, YES, type Cell, type Value, type View } from './cards.ts';
import { saw, touches, type Act, type Story, type Write } from './story.ts';

/** Which way the user goes through the history. */
export type Direction = 'undo' | 'redo';

/** How a step moved one cell. Typing moves it through several values, with a write for each. */
export interface Move {
  readonly cell: Cell;
  readonly from: Value;
  readonly to: Value;
  readonly writes: readonly Write[];
}

/** An entry of a tab's undo or redo stack, as its user thinks of it. */
export type Step =
  | { readonly kind: 'edit'; readonly act: Act; readonly moves: readonly Move[] }
  | { readonly kind: 'create'; readonly act: Act; readonly record: string; readonly part: View }
  | {
      readonly kind: 'delete';
      readonly act: Act;
      readonly record: string;
      readonly part: View;
      readonly write: Write;
    };

/** What a tab showed around one press of undo or redo. */
export interface Press {
  readonly direction: Direction;
  readonly before: View;
  readonly after: View;
}

/** The cells that a press changed. */
export function changedBy({ before, after }: Press): Cell[] {
  const cells = new Set([...before.keys(), ...after.keys()]);
  return [...cells].filter((cell) => before.get(cell) !== after.get(cell));
}

/** The cells of a step, or the record that it made or deleted. */
export function cellsOf(step: Step): Cell[] {
  return step.kind === 'edit' ? step.moves.map(({ cell }) => cell) : [step.record];
}

/**
 * Whether another tab has written a cell, or made or deleted its record, unseen by an act. A view
 * cannot tell whether that has arrived since, as it may have written what was there.
 */
function isContested(story: Story, act: Act, cell: Cell): boolean {
  const isRival = (other: Act): boolean => other.author !== act.author && !saw(act, other);
  const near = [cell, ...recordsOf(cell)];
  return (
    story.writes.some((write) => near.includes(write.cell) && isRival(write.act)) ||
    story.reversals.some((reversal) => touches(reversal, cell) && isRival(reversal.act))
  );
}

/** A rating that nobody wrote follows the stars, which may have changed meanwhile. */
function isRestored(cell: Cell, expected: Value, found: Value): boolean {
  const follows = (rating: Value): boolean => !(Number(rating) >= 1);
  return found === expected || (fieldOf(cell) === 'rating' && follows(expected) && follows(found));
}

/** Whether a view still shows what a move left. */
export function stillShows(view: View, { cell, to }: Move): boolean {
  return (
    recordsOf(cell).every((record) => view.has(record)) && isRestored(cell, to, view.get(cell))
  );
}

/** Whether a view shows that another tab has edited or linked a record since a step made it. */
function isAdopted(story: Story, step: Step & { kind: 'create' }, view: View): boolean {
  return [...partOf(view, step.record)].some(([cell, value]) => {
    const writes = story.writes.filter((write) => write.cell === cell && write.value === value);
    const isAnothers = ({ act }: Write): boolean =>
      !act.isSeed && act.author !== step.act.author && act.order > step.act.order;
    return step.part.get(cell) !== value && writes.length > 0 && writes.every(isAnothers);
  });
}

/** Whether a step has something left to take back, so that it must not be skipped. */
export function isDue(story: Story, step: Step, { before }: Press): boolean {
  const isOwn = (cell: Cell): boolean => !isContested(story, step.act, cell);
  if (step.kind === 'edit') {
    return step.moves.some(
      (move) => move.from !== move.to && stillShows(before, move) && isOwn(move.cell),
    );
  }
  if (step.kind === 'delete') return !before.has(step.record) && isOwn(step.record);
  const cells = story.writes.map(({ cell }) => cell);
  const own = cells.filter((cell) => recordsOf(cell).includes(step.record));
  // A link that another tab made to a deleted namesake shows in the new record, and spares it.
  const wasLinked = [...step.part.keys()].some((cell) => recordsOf(cell).length > 1);
  return before.has(step.record) && !wasLinked && own.every(isOwn);
}

/** Whether a press took back what still stood of a step, and nothing else. */
export function explains(story: Story, step: Step, press: Press): boolean {
  const { direction, before, after } = press;
  const changed = changedBy(press);
  const isBack = (cell: Cell, value: Value): boolean =>
    isRestored(cell, value, after.get(cell)) || isContested(story, step.act, cell);
  if (step.kind === 'edit') {
    const standing = step.moves.filter((move) => stillShows(before, move));
    return (
      changed.length > 0 &&
      changed.every((cell) => standing.some((move) => move.cell === cell)) &&
      standing.every(({ cell, from }) => isBack(cell, from))
    );
  }
  const { record, part } = step;
  // Another tab has revived the record, but without something that this one had seen.
  if (step.kind === 'delete' && before.has(record)) {
    const isOwnPart = (cell: Cell): boolean =>
      recordsOf(cell).includes(record) && isRestored(cell, part.get(cell), after.get(cell));
    return changed.length > 0 && changed.every(isOwnPart);
  }
  // Another tab of the device has created the same id, and its record takes the place at once.
  if (step.kind === 'create' && direction === 'undo' && after.has(record)) {
    const isTakenBack = (cell: Cell): boolean =>
      recordsOf(cell).includes(record) && after.get(cell) !== part.get(cell);
    return isContested(story, step.act, record) && changed.length > 0 && changed.every(isTakenBack);
  }
  if (!changed.includes(record)) return false;
  if (!changed.every((cell) => recordsOf(cell).includes(record))) return false;
  if (step.kind === 'create') {
    return !after.has(record) && (direction === 'redo' || !isAdopted(story, step, before));
  }
  const canShow = (cell: Cell): boolean => recordsOf(cell).every((id) => after.has(id));
  const kept = [...part].filter(([cell]) => canShow(cell));
  return after.get(record) === YES && kept.every(([cell, value]) => isBack(cell, value));
}
