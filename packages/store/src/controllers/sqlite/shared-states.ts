import type { Scalar } from '../controller.ts';
import { defineInsert, type Connection } from './connection.ts';
import { escapeText } from './escape.ts';

/** A state is shared once this many new rows and links in a row have had it. */
const REPEATS = 4;

/** The SQL for the text of a state, given the cell that holds it. */
export function stateIn(cell: string): string {
  return `iif(typeof(${cell}) = 'text', ${cell}, (SELECT text FROM states WHERE number = ${cell}))`;
}

/**
 * All that one transaction creates has the same state. That is stored once, and rows hold its
 * number. Only new rows and links share, so editing leaves no unused states behind.
 */
export class SharedStates {
  private state: string | undefined;
  private cell: Scalar = null;
  private repeats = 0;
  private last: number | undefined;
  private readonly inserting = defineInsert('INSERT INTO states', 2);

  constructor(private readonly connection: Connection) {}

  create(): void {
    this.connection.define('CREATE TABLE states (number INTEGER PRIMARY KEY, text)');
  }

  /** The cell for the state of a new row or link. */
  cellFor(state: string): Scalar {
    if (state !== this.state) {
      this.state = state;
      this.cell = escapeText(state);
      this.repeats = 0;
    }
    if (++this.repeats === REPEATS) {
      this.last ??= Number(this.connection.first('SELECT max(number) FROM states', [])?.[0]);
      this.connection.insert(this.inserting, [++this.last, this.cell]);
      this.cell = this.last;
    }
    return this.cell;
  }
}
