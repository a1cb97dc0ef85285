import { CHECKED, EXEMPT } from './meaning/check.ts';

/** What a run of seeds must have met with, or it has proved less than it claims. */
const HAZARDS = [
  ...['dropped request', 'dropped reply', 'repeated request', 'overtaken message', 'cut reply'],
  ...['failed storage step', 'save that failed late', 'kill in a storage step', 'lost nudge'],
  ...['skewed clock', 'freeze', 'trim', 'acknowledged flush', 'pause in a first download'],
  ...['released tab', 'released server', 'upgraded code', 'upgraded schema', 'guest'],
  ...['undo', 'redo', 'skipped step', 'form over an unreadable value', 'id created twice'],
  ...['write that came back', 'transformed value'],
];

/** The share of the writes to remaining records for which the model must allow just one outcome. */
const LEAST_CHECKED = 0.6;

/** Says in what ways a run of seeds was too easy to pass. */
export function shortcomings(tally: Readonly<Record<string, number>>): string[] {
  const lacks = HAZARDS.filter((name) => !tally[name]).map((name) => `No seed met with: ${name}.`);
  const checked = tally[CHECKED] ?? 0;
  const exempt = Object.entries(tally).filter(([name]) => name.startsWith(EXEMPT));
  const all = exempt.reduce((sum, [, count]) => sum + count, checked);
  if (checked > all * LEAST_CHECKED) return lacks;
  return [...lacks, `The model held only ${checked} of ${all} writes to one outcome.`];
}
