import type { World } from '../world.ts';
import { partOf, recordsOf, YES, type Cell } from './cards.ts';
import { cellsOf, changedBy, explains, isDue, stillShows } from './steps.ts';
import type { Direction, Move, Press, Step } from './steps.ts';
import type { Act, Story } from './story.ts';

const OPPOSITE = { undo: 'redo', redo: 'undo' } as const;

/** The undo and redo stacks that the user of one tab expects. It judges each press by them. */
export class History {
  private readonly stacks: Record<Direction, Step[]> = { undo: [], redo: [] };
  /** A press that finds nothing spends nothing, and others may give these an effect again. */
  private readonly passedOver: Record<Direction, Step[]> = { undo: [], redo: [] };
  /** The step that more typing may join. */
  private typing: Step | undefined;

  constructor(
    private readonly story: Story,
    private readonly world: World,
  ) {}

  has(direction: Direction): boolean {
    return this.stacks[direction].length > 0;
  }

  record(step: Step): void {
    this.stacks.undo.push(step);
    this.stacks.redo.length = this.passedOver.redo.length = 0;
    this.typing = undefined;
  }

  /** Records a keystroke, which joins the one before unless the text has changed in between. */
  recordTyping(act: Act, move: Move): void {
    const [last] = this.typing?.kind === 'edit' ? this.typing.moves : [];
    const joins = last?.cell === move.cell && (last.to === move.from || act.author.isReleased);
    const earlier = joins ? this.stacks.undo.pop() : undefined;
    const joined = joins
      ? { ...last, to: move.to, writes: [...last.writes, ...move.writes] }
      : move;
    const step = { kind: 'edit', act: earlier?.act ?? act, moves: [joined] } as const;
    this.record(step);
    this.typing = step;
  }

  /** Judges a press by today's rules: it takes back the latest step of which something is left. */
  judge(act: Act, press: Press, answer: boolean): void {
    const { story } = this;
    const stack = this.stacks[press.direction];
    const changed = changedBy(press);
    const [steps, older] = [[...stack], this.passedOver[press.direction]];
    this.typing = undefined;
    for (let step; (step = stack.pop()); this.world.note('skipped step')) {
      if (explains(story, step, press)) return this.reverse(act, step, press);
      if (!isDue(story, step, press)) continue;
      const rule = changed.length > 0 ? 'Undo took back the wrong thing' : 'Undo did nothing';
      throw story.breach(rule, `${act.receipt} had to reverse ${step.act.receipt}.`);
    }
    const at = older.findLastIndex((step) => explains(story, step, press));
    if (at >= 0) return this.reverse(act, older.splice(at)[0] as Step, press);
    older.push(...steps);
    if (changed.length > 0) {
      const detail = `${act.receipt} changed what no step of its own had left.`;
      throw story.breach('Undo took back the wrong thing', detail, changed[0]);
    }
    if (answer) throw story.breach('Undo did nothing', `${act.receipt} spent an empty step.`);
  }

  /**
   * Judges a press by what the release promised: it writes the earlier values of the top step as a
   * new change, and leaves other cells alone.
   */
  judgeReleased(act: Act, press: Press): void {
    const { story } = this;
    const { direction, after } = press;
    const step = this.stacks[direction].pop() as Step;
    const cells = cellsOf(step);
    const changed = changedBy(press);
    this.typing = undefined;
    if (!changed.every((cell) => [cell, ...recordsOf(cell)].some((c) => cells.includes(c)))) {
      const detail = `${act.receipt} had to reverse ${step.act.receipt}.`;
      throw story.breach('Undo took back the wrong thing', detail);
    }
    const written = cells.filter((cell) => changed.includes(cell));
    for (const cell of written) story.write(act, cell, after.get(cell));
    // What it wrote unseen, or with a record that it brought back, is not known.
    const unknown = step.kind === 'edit' ? cells.filter((cell) => !written.includes(cell)) : cells;
    story.reversals.push({ act, of: step.act, cells: unknown });
    if (changed.length > 0) this.stacks[OPPOSITE[direction]].push(step);
    // After a press that showed nothing, the opposite stack may have gained a step or not.
    else this.stacks[OPPOSITE[direction]].length = 0;
  }

  /** Notes in the story that a step was reversed, and stacks what would reverse that. */
  private reverse(act: Act, step: Step, press: Press): void {
    const { story } = this;
    const { direction, before, after } = press;
    const opposite = this.stacks[OPPOSITE[direction]];
    const noteReversal = (cells: Cell[]) => story.reversals.push({ act, of: step.act, cells });
    this.world.note(direction);
    if (step.kind === 'create') {
      const { record } = step;
      const write = story.write(act, record, undefined);
      write.withdraws = direction === 'undo';
      opposite.push({ kind: 'delete', act, record, part: partOf(before, record), write });
    } else if (step.kind === 'delete') {
      const { record } = step;
      step.write.turns.push({ act, stands: false });
      noteReversal([record]);
      if (before.has(record)) {
        const moveOf = (cell: Cell): Move => ({
          cell,
          from: before.get(cell),
          to: after.get(cell),
          writes: story.writes.filter(
            (write) =>
              write.cell === cell &&
              write.value === after.get(cell) &&
              write.act.author === act.author,
          ),
        });
        return void opposite.push({ kind: 'edit', act, moves: changedBy(press).map(moveOf) });
      }
      story.write(act, record, YES);
      // What others wrote while the record was deleted is theirs, although this press has seen it.
      opposite.push({ kind: 'create', act: step.act, record, part: partOf(after, record) });
    } else {
      const isTaken = ({ cell, from, to }: Move): boolean =>
        from === to || before.get(cell) !== after.get(cell);
      const taken = step.moves.filter((move) => stillShows(before, move) && isTaken(move));
      const moves = taken.map((move) => {
        const to = after.get(move.cell);
        const writes = direction === 'undo' ? this.splitTyping(step, move, to) : move.writes;
        for (const { turns } of writes) turns.push({ act, stands: direction === 'redo' });
        return { cell: move.cell, from: move.to, to, writes };
      });
      noteReversal(moves.map(({ cell }) => cell));
      opposite.push({ kind: 'edit', act, moves });
    }
  }

  /** Gives the writes that an undo took back. Another's unseen write can have ended typing early. */
  private splitTyping(step: Step, move: Move, shown: Move['to']): Move['writes'] {
    const kept = move.writes.slice(0, -1).findIndex(({ value }) => value === shown) + 1;
    const rest = { ...move, to: shown, writes: move.writes.slice(0, kept) };
    if (kept > 0) this.stacks.undo.push({ kind: 'edit', act: step.act, moves: [rest] });
    return move.writes.slice(kept);
  }
}
