import { LIBRARIES, type LibraryName } from '../adapters/libraries.ts';
import { APPS } from '../sections/dogear.ts';
import { SHARES } from '../sections/growth.ts';
import { measureOf, METRICS, peersIn, ranked, type Metric } from './comparison.ts';
import { figure, quantile } from './figures.ts';
import type { Entry, Results } from './results.ts';
import { ratio, valueOf, type Verdict } from './verdicts.ts';

/** The size that a target is set at, unless it names another. */
const SIZE = 100_000;
const MILLION = 1_000_000;

/** What is done to a large selection. */
export const BULK_STEPS = ['archive', 'tag', 'delete'].flatMap((step) => [step, `undo ${step}`]);

/** Each app's scrolling and typing, with the entry that holds its figures. */
export function activities(
  results: Results,
  size: number,
): { label: string; activity: string; entry: Entry | undefined }[] {
  return Object.entries(APPS).flatMap(([app, name]) =>
    ['typing', 'scrolling'].map((activity) => ({
      label: `Dogear in ${name}, ${activity}`,
      activity,
      entry: results.find('dogear', app, size),
    })),
  );
}

function besidePeers(results: Results, metric: Metric, limit: number, size = SIZE): Verdict {
  // A library that reads from disk holds next to nothing, and pays at each search instead.
  const counts = (name: LibraryName): boolean =>
    metric !== 'memory' || LIBRARIES[name].holdsAllInMemory;
  const measured = ranked(results, size, metric).filter(counts);
  const [best] = measured;
  const { value, caveat } = best
    ? ratio(measureOf(results, 'keelson', size, metric), measureOf(results, best, size, metric))
    : { value: undefined, caveat: undefined };
  const isPartial = measured.length < peersIn(metric).filter(counts).length;
  return {
    label: METRICS[metric].replace(' (MB)', '') + (size === SIZE ? '' : `, ${figure(size)} links`),
    ...{ value, limit, unit: `× ${best && LIBRARIES[best].label}` },
    caveat: caveat ?? (isPartial ? 'not every peer was measured' : undefined),
  };
}

/** The targets that Keelson is held to, in the order in which the manual lists them. */
export function targets(results: Results): Verdict[] {
  const ours = (metric: Metric | 'download', size: number): number | undefined =>
    valueOf(measureOf(results, 'keelson', size, metric));
  const ofImport = (
    label: string,
    section: 'bulk' | 'sync',
    metric: string,
    limit: number,
  ): Verdict => ({
    ...ratio(
      [results.find(section, 'keelson', SIZE), metric],
      measureOf(results, 'keelson', SIZE, 'import'),
    ),
    ...{ label, limit, unit: '× its import' },
  });
  return [
    besidePeers(results, 'import', 0.4),
    besidePeers(results, 'open', 0.5),
    besidePeers(results, 'openAfterImport', 0.5),
    besidePeers(results, 'open', 1, 10_000),
    besidePeers(results, 'firstSearch', 0.75),
    besidePeers(results, 'search', 0.1),
    besidePeers(results, 'editShown', 0.5),
    besidePeers(results, 'editSaved', 0.5),
    besidePeers(results, 'memory', 0.5),
    { label: 'download, gzipped', value: ours('download', SIZE), limit: 50, unit: 'kB' },
    ...BULK_STEPS.map((step) =>
      ofImport(`${step}, ${figure(SIZE * SHARES[1])} links`, 'bulk', `${step} ${SHARES[1]}`, 0.25),
    ),
    ofImport('first sync, up', 'sync', 'up', 3),
    ofImport('first sync, down', 'sync', 'down', 3),
    ...activities(results, SIZE).flatMap(({ label, activity, entry }) => {
      const frames = entry?.samples[activity];
      const [high, worst] = [0.95, 1].map((share) => frames && quantile(frames, share));
      return [
        { label: `${label}, 95th percentile`, value: high, limit: 8, unit: 'ms' },
        { label: `${label}, worst frame`, value: worst, limit: 50, unit: 'ms' },
      ];
    }),
    {
      label: `memory, ${figure(MILLION)} links`,
      value: ours('memory', MILLION),
      limit: 200,
      unit: 'MB',
    },
    besidePeers(results, 'firstSearch', 1, MILLION),
  ];
}
