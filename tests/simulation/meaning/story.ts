import { recordsOf, type Cell, type Value } from './cards.ts';

/** The tab in which something was done, as far as the rules care. */
export interface Author {
  readonly name: string;
  /** Whether it is held only to what the released code promised. */
  readonly isReleased: boolean;
  hasWrongClock(): boolean;
  /** Whether its device can have set its writes aside, to bring them back after another's undo. */
  keepsWrites(): boolean;
}

/** One thing that a user did. It has come through if its receipt has. */
export interface Act {
  readonly receipt: string;
  /** Its place in real time. */
  readonly order: number;
  readonly author: Author;
  /** The receipts that the tab showed. */
  readonly seen: ReadonlySet<string>;
  readonly hadWrongClock: boolean;
  readonly isSeed: boolean;
  readonly text: string;
  readonly records: readonly string[];
}

/** What an act gave to one cell. A delete gives `undefined` to the record's own cell. */
export interface Write {
  readonly act: Act;
  readonly cell: Cell;
  readonly value: Value;
  /** The undos and redos that took it back or put it back, in order. */
  readonly turns: { readonly act: Act; readonly stands: boolean }[];
  /** Why the store may count it as a write or not. */
  readonly doubt?: string | undefined;
  /** Whether it is a delete that only undid a create. */
  withdraws?: boolean;
}

/** An undo or a redo that put back what cells, or whole records, held before the act `of`. */
export interface Reversal {
  readonly act: Act;
  readonly of: Act;
  readonly cells: readonly Cell[];
}

/** Whether a reversal wrote a cell, by itself or with its record. */
export function touches({ cells }: Reversal, cell: Cell): boolean {
  return cells.includes(cell) || recordsOf(cell).some((record) => cells.includes(record));
}

/** Whether the tab of one act showed another. */
export const saw = (act: Act, other: Act): boolean => act.seen.has(other.receipt);

/** All that the users of a run did. It knows neither the store's clocks nor its merge. */
export class Story {
  readonly acts: Act[] = [];
  readonly writes: Write[] = [];
  readonly reversals: Reversal[] = [];
  /** The icon that belongs to each colour. */
  readonly icons = new Map<Value, Value>();
  /** The cards whose JSON a released tab of the first version wrote, which drops the icon. */
  readonly stripped = new Set<string>();
  private readonly counts = new Map<string, number>();

  /** A number that was not given for this purpose before. */
  next(purpose: string): number {
    const count = (this.counts.get(purpose) ?? 0) + 1;
    this.counts.set(purpose, count);
    return count;
  }

  write(act: Act, cell: Cell, value: Value, doubt?: string): Write {
    const write = { act, cell, value, turns: [], doubt };
    this.writes.push(write);
    return write;
  }

  /** An error that names the broken rule, and tells what was done to the records of a cell. */
  breach(rule: string, detail: string, cell?: Cell, held?: ReadonlySet<string>): Error {
    const isAbout = (record: string): boolean => !cell || recordsOf(cell).includes(record);
    const acts = this.acts.filter(({ records }) => records.some(isAbout));
    const lines = acts.map((act, index) => {
      const unseen = acts.slice(0, index).filter((other) => !saw(act, other));
      const remarks = [
        held && !held.has(act.receipt) && 'never saved',
        act.hadWrongClock && 'wrong clock',
        unseen.length > 0 && `has not seen ${unseen.map(({ receipt }) => receipt).join(' ')}`,
      ].filter(Boolean);
      const remark = remarks.length > 0 ? ` (${remarks.join('; ')})` : '';
      return `  ${act.receipt} ${act.author.name}: ${act.text}${remark}`;
    });
    return new Error([`${rule}: ${detail}`, ...lines].join('\n'));
  }
}
