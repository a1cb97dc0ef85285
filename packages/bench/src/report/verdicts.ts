import { figure, median, ratioOf, table } from './figures.ts';
import type { Entry } from './results.ts';

/** A figure, and the most that it may be. */
export interface Verdict {
  readonly label: string;
  readonly value: number | undefined;
  readonly limit: number;
  /** As in "ms", or "× our import". */
  readonly unit: string;
  /** Why a figure within its limit does not settle the matter. */
  readonly caveat?: string | undefined;
}

/** One metric of one entry, either of which may be missing. */
export type Measure = readonly [entry: Entry | undefined, metric: string];

/** The median of a measure. */
export function valueOf([entry, metric]: Measure): number | undefined {
  return median(entry?.samples[metric]);
}

/** One median over another. The machine's speed cancels out only within one run. */
export function ratio(
  [entry, metric]: Measure,
  [base, baseMetric]: Measure,
): Pick<Verdict, 'value' | 'caveat'> {
  return {
    value: ratioOf(entry?.samples[metric], base?.samples[baseMetric]),
    caveat: entry?.started === base?.started ? undefined : 'across two runs',
  };
}

/** Whether a figure keeps to its limit. What was not measured never passes. */
export function outcomeOf({ value, limit, caveat }: Verdict): string {
  if (value === undefined || Number.isNaN(value)) return 'not measured';
  if (value > limit) return '**missed**';
  return caveat ? `met, but ${caveat}` : 'met';
}

/** A table of verdicts, after a sentence that counts them. */
export function verdictTable(noun: string, verdicts: readonly Verdict[]): string {
  const met = verdicts.filter((verdict) => outcomeOf(verdict).startsWith('met')).length;
  const rows = verdicts.map((verdict) => {
    const { label, value, limit, unit } = verdict;
    const measured = value === undefined ? '–' : `${figure(value)} ${unit}`;
    return [label, measured, figure(limit), outcomeOf(verdict)];
  });
  const head = ['what', 'Keelson', 'at most', 'verdict'];
  return `Keelson meets ${met} of these ${verdicts.length} ${noun}.\n\n${table([head, ...rows])}`;
}
