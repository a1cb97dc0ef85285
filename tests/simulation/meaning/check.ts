import type { World } from '../world.ts';
import { CARDS, fieldOf, FIELDS, LABELS, recordsOf } from './cards.ts';
import type { Cards, Cell, Value } from './cards.ts';
import { Outcomes, type Allowed } from './outcomes.ts';
import { saw, touches, type Story } from './story.ts';

/** The tally of the writes to cells that could end in just one way. */
export const CHECKED = 'writes held to one outcome';
/** Begins the tally of each exemption. */
export const EXEMPT = 'writes with several outcomes, as ';

/** The tab whose cards are checked. */
export interface Reader {
  readonly cards: Cards;
  readonly isReleased: boolean;
}

/** Names the kind of fault, from what should have shown and what did. */
function ruleOf(outcomes: Outcomes, cell: Cell, { winner }: Allowed, found: Value): string {
  const { writes, reversals } = outcomes;
  const source = writes.findLast((write) => write.cell === cell && write.value === found);
  if (reversals.some((reversal) => touches(reversal, cell))) return 'An undo lost a write';
  if (!winner) return 'A value came back';
  if (source?.act.isSeed) return 'Sample data beat a choice';
  const later = writes.filter(({ act }) => act.order > winner.act.order && !act.isSeed);
  if (source && source.act.order < winner.act.order && found) return 'An earlier edit beat a later';
  if (!found && later.some(({ cell: other }) => other === recordsOf(cell)[0])) {
    return 'A default beat a choice';
  }
  return winner.value?.startsWith('new') ? 'An old schema destroyed a value' : 'A write is lost';
}

function cellsOf({ version }: Cards): Cell[] {
  const ofCard = (card: string): Cell[] => [
    ...FIELDS[version].map((field) => `${card}.${field}`),
    ...LABELS.map((label) => `${card}+${label}`),
  ];
  return [...CARDS.flatMap(ofCard), ...LABELS.map((label) => `${label}.title`)];
}

/** Counts the users' writes to a cell by how closely they were held, and notes what they met with. */
function count(world: World, outcomes: Outcomes, cell: Cell, allowed: Allowed): void {
  const { values, isFree, doubts, winner } = allowed;
  const isExact = !isFree && new Set(values).size === 1;
  const cells = [cell, cell.replace('.rating', '.stars')];
  for (const { act, cell: written } of outcomes.writes) {
    if (!cells.includes(written) || act.isSeed) continue;
    world.note(isExact ? CHECKED : EXEMPT + (doubts[0] ?? 'two versions seeded it'));
  }
  if (!isExact || !winner || winner.act.isSeed) return;
  if (winner.cell !== cell) world.note('transformed value');
  const wasOverwritten = outcomes.reversals.some(
    (reversal) =>
      touches(reversal, winner.cell) &&
      reversal.act.order > winner.act.order &&
      !saw(reversal.act, winner.act),
  );
  if (wasOverwritten) world.note('write that came back');
}

/**
 * Holds the cards of a store to what the users meant: a write that came through is visible, unless
 * someone later overwrote or deleted it and did not undo that. With a `world`, it counts the writes.
 */
export function checkMeaning(
  story: Story,
  { cards, isReleased }: Reader,
  held: ReadonlySet<string>,
  world?: World,
): void {
  const outcomes = new Outcomes(story, held);
  const view = cards.view();
  function check(cell: Cell, allowed: Allowed): void {
    const found = view.get(cell);
    if (world) count(world, outcomes, cell, allowed);
    const shown = allowed.values.map((value) =>
      cards.version === 1 && value?.startsWith('new') ? undefined : value,
    );
    if (allowed.isFree || shown.includes(found)) return;
    const expected = [...new Set(shown)].map((value) => value ?? 'nothing').join(' or ');
    const detail = `${cell} shows ${found ?? 'nothing'}, and should show ${expected}.`;
    throw story.breach(ruleOf(outcomes, cell, allowed, found), detail, cell, held);
  }

  for (const record of [...CARDS, ...LABELS]) check(record, outcomes.ofRecord(record));
  for (const cell of cellsOf(cards)) {
    const records = recordsOf(cell);
    if (!records.every((record) => view.has(record))) continue;
    // The release promised no rank between a seed and a transform.
    if (!isReleased || cell !== 'sample.rating') check(cell, outcomes.ofCell(cell));
    const [card = ''] = records;
    if (fieldOf(cell) !== 'style' || cards.version === 1 || story.stripped.has(card)) continue;
    const [found, expected] = [cards.iconOf(card), story.icons.get(view.get(cell))];
    if (found === expected) continue;
    const detail = `the icon of ${card} is ${found ?? 'missing'}, and should be ${expected}.`;
    throw story.breach('An old schema destroyed a value', detail, cell, held);
  }
}
