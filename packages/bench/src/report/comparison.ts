import { LIBRARIES, LIBRARY_NAMES, type Library, type LibraryName } from '../adapters/libraries.ts';
import { figure, table, times, withSpread } from './figures.ts';
import type { Results } from './results.ts';
import { ratio, valueOf, type Measure } from './verdicts.ts';

/** The rows of the comparison. Times are in milliseconds. */
export const METRICS = {
  import: 'import, until saved',
  open: 'cold open',
  openAfterImport: 'cold open straight after the import',
  firstSearch: 'first search after opening',
  search: 'later searches',
  editShown: 'edit, until shown',
  editSaved: 'edit, until saved',
  memory: 'memory (MB)',
};

/** A row of the comparison. */
export type Metric = keyof typeof METRICS;

/** A row, or the download, which is weighed once for all sizes. */
type Row = Metric | 'download';

/** Every row, in order. */
export const METRIC_NAMES = Object.keys(METRICS) as Metric[];

const SAVED: readonly string[] = ['import', 'open', 'openAfterImport', 'editSaved'];

/** What one library measured in one row. */
export function measureOf(
  results: Results,
  library: LibraryName,
  size: number,
  metric: Row,
): Measure {
  const isBundle = metric === 'download';
  return [results.find(isBundle ? 'bundles' : 'compare', library, isBundle ? 0 : size), metric];
}

/** The peers that can be set beside Keelson in a row. One that saves nothing has no import to compare. */
export function peersIn(metric: Row): LibraryName[] {
  return LIBRARY_NAMES.filter((name) => {
    const { role, saves }: Library = LIBRARIES[name];
    return role === 'peer' && (saves || !SAVED.includes(metric));
  });
}

/** The peers that have a figure in a row, best first. */
export function ranked(results: Results, size: number, metric: Row): LibraryName[] {
  const of = (name: LibraryName): number => valueOf(measureOf(results, name, size, metric)) ?? NaN;
  return peersIn(metric)
    .filter((name) => !Number.isNaN(of(name)))
    .sort((a, b) => of(a) - of(b));
}

/** Every library's figures at one size. */
export function figuresAt(results: Results, size: number): string {
  const libraries = LIBRARY_NAMES.filter((name) => results.find('compare', name, size));
  const isMain = size === results.mainSize('compare');
  function cell(library: LibraryName, metric: Row): string {
    const [entry] = measureOf(results, library, size, metric);
    const samples = entry?.samples[metric];
    if (!samples) return entry?.failure ? 'stopped' : '–';
    if (metric === 'download' || metric === 'memory') return figure(valueOf([entry, metric]));
    return (
      withSpread(samples) + (metric === 'import' && !LIBRARIES[library].saves ? ', unsaved' : '')
    );
  }
  const row = (label: string, metric: Row): string[] => [
    label,
    ...libraries.map((name) => cell(name, metric)),
  ];
  return table([
    [`${figure(size)} links, in ms`, ...libraries.map((name) => LIBRARIES[name].label)],
    ...METRIC_NAMES.map((metric) => row(METRICS[metric], metric)),
    ...(isMain ? [row('download (kB)', 'download')] : []),
  ]);
}

/** Every row, at every size, in which a peer does better than Keelson. */
export function losses(results: Results): string {
  function line(label: string, size: number, metric: Row): string[] {
    const ours = measureOf(results, 'keelson', size, metric);
    const winners = ranked(results, size, metric).flatMap((name) => {
      const { value = 0 } = ratio(ours, measureOf(results, name, size, metric));
      return value > 1 ? `${times(value)} ${LIBRARIES[name].label}` : [];
    });
    return winners.length > 0 ? [`- ${label}: ${winners.join('; ')}.`] : [];
  }
  const lines = results
    .sizes('compare')
    .flatMap((size) =>
      METRIC_NAMES.flatMap((metric) =>
        line(`${figure(size)} links, ${METRICS[metric]}`, size, metric),
      ),
    );
  return (
    [...lines, ...line('Download', 0, 'download')].join('\n') || 'No peer does better in any row.'
  );
}
