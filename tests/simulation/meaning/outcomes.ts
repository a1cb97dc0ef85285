import { fieldOf, recordsOf, YES, type Cell, type Value } from './cards.ts';
import { saw, touches, type Act, type Reversal, type Story, type Write } from './story.ts';

/** What a cell may show at the end. */
export interface Allowed {
  readonly values: readonly Value[];
  /** Whether it may show anything, as a released tab's undo wrote it last. */
  readonly isFree: boolean;
  /** Whether it is possible that no write stands, so that the next in rank shows. */
  readonly isOpen: boolean;
  /** The exemptions for which more than one outcome is allowed. */
  readonly doubts: readonly string[];
  /** The latest write that surely stands. */
  readonly winner: Write | undefined;
}

const GONE = 'gone';
const STANDS = 'stands';
const SHARED = 'a create that others used was undone';
const isDelete = ({ cell, value }: Write): boolean => !value && /^\w+$/.test(cell);

/** Works out what the users meant the data to be, from those of their acts that came through. */
export class Outcomes {
  readonly writes: readonly Write[];
  readonly reversals: readonly Reversal[];
  /** The cells in which real time need not decide, as a wrong clock has reached them. */
  private readonly skewed = new Set<Cell>();

  constructor(story: Story, held: ReadonlySet<string>) {
    const cameThrough = ({ act }: { act: Act }): boolean => held.has(act.receipt);
    this.writes = story.writes
      .filter(cameThrough)
      .map((write) => ({ ...write, turns: write.turns.filter(cameThrough) }));
    this.reversals = story.reversals.filter(cameThrough);
    this.findSkewed();
  }

  /** Whether a record may exist: the latest create, delete, undo or redo of it decides. */
  ofRecord(record: string): Allowed {
    const writes = this.writes.filter(({ cell }) => cell === record);
    const allowed = this.decide(record, writes, () => STANDS, []);
    const isSpared = (removal: Write): boolean =>
      this.isShared(removal) && !writes.some(({ act }) => this.isAfter(record, act, removal.act));
    if (writes.some(isSpared))
      return { ...allowed, values: [undefined, YES], doubts: [...allowed.doubts, SHARED] };
    return { ...allowed, values: allowed.isOpen ? [undefined] : allowed.values };
  }

  /** What a field or a link may show: a user's write, a transform of one, a seed, or the default. */
  ofCell(cell: Cell): Allowed {
    const stars = cell.replace('.rating', '.stars');
    const transformed = (seeds: boolean): Allowed => {
      const { values, isOpen, ...rest } = this.ofRank(stars, seeds);
      const ratings = values.map((value) => value && `-${value}`);
      return { ...rest, values: ratings, isOpen: isOpen || values.includes(undefined) };
    };
    const ranks =
      fieldOf(cell) === 'rating'
        ? [
            this.ofRank(cell, false),
            transformed(false),
            either(this.ofRank(cell, true), transformed(true)),
          ]
        : [this.ofRank(cell, false), this.ofRank(cell, true)];
    const reached = ranks.slice(0, ranks.findIndex(({ isOpen }) => !isOpen) + 1 || undefined);
    const allowed = reached.reduce(either);
    return allowed.isOpen ? { ...allowed, values: [...allowed.values, undefined] } : allowed;
  }

  /** Whether a delete undid the create of a record that another tab has written, and may keep. */
  private isShared({ withdraws, cell: record, act }: Write): boolean {
    if (!withdraws) return false;
    const earlier = this.writes.filter(
      (write) =>
        write.cell === record &&
        isDelete(write) &&
        !write.withdraws &&
        write.turns.length === 0 &&
        saw(act, write.act),
    );
    return this.writes.some(
      (write) =>
        recordsOf(write.cell).includes(record) &&
        write.act.author !== act.author &&
        !(write.act.author.isReleased || write.act.isSeed || isDelete(write)) &&
        !saw(write.act, act) &&
        (write.cell === record || [write, ...write.turns].some((turn) => !saw(act, turn.act))) &&
        !earlier.some((removal) => this.isAfter(record, removal.act, write.act)),
    );
  }

  private ofRank(cell: Cell, seeds: boolean): Allowed {
    const writes = this.writes.filter((write) => write.cell === cell && write.act.isSeed === seeds);
    const reversals = this.reversals.filter((reversal) => touches(reversal, cell));
    const current = reversals.filter(({ act }) => !act.author.isReleased);
    const released = reversals.filter(({ act }) => act.author.isReleased && !seeds);
    return this.decide(cell, writes, (write) => this.fateOf(write, current), released);
  }

  /** Of the writes that may stand, those count that no write which surely stands came after. */
  private decide(
    cell: Cell,
    writes: readonly Write[],
    fateOf: (write: Write) => string,
    released: readonly Reversal[],
  ): Allowed {
    const standing = writes.filter((write) => fateOf(write) === STANDS);
    const isLast = ({ act }: { act: Act }): boolean =>
      !standing.some((write) => this.isAfter(cell, write.act, act));
    const last = writes.filter((write) => fateOf(write) !== GONE && isLast(write));
    const doubts = last.map(fateOf).filter((fate) => fate !== STANDS);
    const isFree = released.some(isLast);
    if (isFree) doubts.unshift('a released tab undid it');
    if (this.skewed.has(cell)) doubts.push('a wrong clock wrote it');
    const values = last.map(({ value }) => value);
    return { values, isFree, isOpen: standing.length === 0, doubts, winner: standing.at(-1) };
  }

  /** Whether a write stands, is gone, or may be either for a reason that this gives. */
  private fateOf(write: Write, reversals: readonly Reversal[]): string {
    const { act, turns } = write;
    const erasure = this.erasureOf(write, reversals);
    if (erasure === GONE) return GONE;
    const turn = turns.at(-1);
    if (turn && !turn.stands) {
      const putsBack = ({ act: other, of }: Reversal): boolean =>
        of.order > act.order && other !== turn.act && !saw(of, turn.act) && !saw(turn.act, other);
      if (reversals.some(putsBack)) return 'two undos raced';
      // The undo of a create erases the undos before it, so whoever keeps the record may miss them.
      const erasesTurn = (removal: Write): boolean =>
        recordsOf(write.cell).includes(removal.cell) &&
        removal.act.order > turn.act.order &&
        this.isShared(removal);
      return this.writes.some(erasesTurn) ? SHARED : GONE;
    }
    const isExposed = act.isSeed
      ? reversals.some(({ of }) => !saw(of, act))
      : reversals.length > 0 && !act.author.keepsWrites();
    return erasure ?? write.doubt ?? (isExposed ? 'its device could not bring it back' : STANDS);
  }

  /** What the deletes that nobody undid have done to a write, if anything. */
  private erasureOf({ act, cell }: Write, reversals: readonly Reversal[]): string | undefined {
    const records = recordsOf(cell);
    const revivals = this.writes.filter((write) => this.isShared(write));
    let doubt: string | undefined;
    for (const removal of this.writes) {
      if (!records.includes(removal.cell) || !isDelete(removal) || removal.turns.length > 0)
        continue;
      const outlasts = ({ act: other, of }: Reversal): boolean =>
        !saw(of, removal.act) && !this.isAfter(cell, removal.act, other);
      if (this.isAfter(cell, removal.act, act)) {
        if (revivals.some((write) => write.cell === removal.cell && !saw(write.act, removal.act)))
          doubt = SHARED;
        else if (reversals.some(outlasts)) doubt = 'an undo raced with a delete';
        else return GONE;
      } else if (!this.followsRebirth(act, cell, removal)) doubt = 'it raced with a delete';
    }
    return doubt;
  }

  /** Whether an act was done to the record that came after a delete, and not to the deleted one. */
  private followsRebirth(act: Act, cell: Cell, removal: Write): boolean {
    const isRebirth = (write: Write): boolean =>
      write.cell === removal.cell &&
      !isDelete(write) &&
      this.isAfter(cell, write.act, removal.act) &&
      (write.act === act || saw(act, write.act));
    return saw(act, removal.act) || this.writes.some(isRebirth);
  }

  /** Real time decides. Where a wrong clock has been, only having seen the other act does. */
  private isAfter(cell: Cell, act: Act, other: Act): boolean {
    if (act.isSeed || other.isSeed) return !act.isSeed;
    return this.skewed.has(cell) ? saw(act, other) : act.order > other.order;
  }

  /** A delete goes after all that it erases, and all later writes after it, so it passes a wrong time on. */
  private findSkewed(): void {
    const { writes, reversals, skewed } = this;
    const cells = new Set(writes.map(({ cell }) => cell));
    for (const { act, cell } of writes) if (act.hadWrongClock && !act.isSeed) skewed.add(cell);
    for (const reversal of reversals.filter(({ act }) => act.hadWrongClock)) {
      for (const cell of cells) if (touches(reversal, cell)) skewed.add(cell);
    }
    const deleted = new Set(writes.filter(isDelete).map(({ cell }) => cell));
    for (let size = 0; size < (size = skewed.size);) {
      for (const record of deleted) {
        const own = [...cells].filter((cell) => recordsOf(cell).includes(record));
        if (own.some((cell) => skewed.has(cell))) for (const cell of own) skewed.add(cell);
      }
    }
  }
}

function either(first: Allowed, second: Allowed): Allowed {
  return {
    values: [...first.values, ...second.values],
    isFree: first.isFree || second.isFree,
    isOpen: first.isOpen && second.isOpen,
    doubts: [...first.doubts, ...second.doubts],
    winner: first.winner ?? second.winner,
  };
}
