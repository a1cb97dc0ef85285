import { LINKS_PER_THUMBNAIL } from '../sections/footprint.ts';
import { SHARES, SMALL } from '../sections/growth.ts';
import { figure } from './figures.ts';
import type { Entry, Results, SectionName } from './results.ts';
import { activities, BULK_STEPS } from './targets.ts';
import { ratio, valueOf, type Verdict } from './verdicts.ts';

const LIVE = {
  window: 'a list of 50',
  tagCounts: 'the list and 553 tag counts',
  unrelated: 'the list and 1,000 other queries',
};

const LONG_WORK = [
  ['an import', 'compare', 'keelson', 'import'],
  ["Dogear's import of a file", 'dogear', 'importer', 'import'],
  ['a compaction', 'compare', 'keelson', 'compaction'],
  ['a first upload', 'sync', 'keelson', 'up'],
  ['a first download', 'sync', 'keelson', 'down'],
] as const;

/** The greatest of some figures, unless one is missing. */
function worstOf(values: readonly (number | undefined)[]): number | undefined {
  return values.includes(undefined) ? undefined : Math.max(...(values as number[]));
}

/** The checks that no cost grows faster than it should, and that long work lets the page run. */
export function checks(results: Results): Verdict[] {
  const find = (section: SectionName, subject = 'keelson'): Entry | undefined =>
    results.find(section, subject, results.mainSize(section));
  const [edits, bulk, cycles, thumbnails] = (
    ['edits', 'bulk', 'cycles', 'thumbnails'] as const
  ).map((section) => find(section));
  const [few, many] = SHARES;
  const growth = worstOf(
    BULK_STEPS.map((step) => ratio([bulk, `${step} ${many}`], [bulk, `${step} ${few}`]).value),
  );
  const [before, after] = [valueOf([cycles, 'after 0']), valueOf([cycles, 'after 4'])];
  const unseen = activities(results, results.mainSize('dogear')).flatMap(
    ({ activity, entry }) => entry?.samples[`${activity} unseen`] ?? [undefined],
  );
  return [
    ...Object.entries(LIVE).map(([key, live]) => ({
      ...ratio([edits, `${key} large`], [edits, `${key} small`]),
      ...{
        label: `an edit, with ${live} live`,
        limit: 2,
        unit: `× that at ${figure(SMALL)} links`,
      },
    })),
    {
      label: `cost per link of a selection ${many / few} times as large, in the worst action`,
      ...{ value: growth && (growth * few) / many, limit: 1.5, unit: '×' },
    },
    {
      label: 'memory kept by subscribing and unsubscribing',
      value: cycles && before && after && ((after - before) * 1e6) / cycles.size,
      ...{ limit: 10, unit: 'bytes a time' },
    },
    {
      label: `cold open, with a thumbnail on one link in ${LINKS_PER_THUMBNAIL}`,
      ...ratio([thumbnails, 'with'], [thumbnails, 'without']),
      ...{ limit: 1.1, unit: '× that without' },
    },
    ...LONG_WORK.map(([work, section, subject, metric]) => ({
      label: `longest task of ${work}`,
      ...{ value: valueOf([find(section, subject), `${metric}Task`]), limit: 50, unit: 'ms' },
    })),
    {
      label: 'records that Dogear loads and never draws',
      value: worstOf(unseen),
      limit: 0,
      unit: 'records',
    },
  ];
}
