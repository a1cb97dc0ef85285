import { LIBRARIES } from '../adapters/libraries.ts';
import { figure, table, withSpread } from '../report/figures.ts';
import type { Results } from '../report/results.ts';
import { ratio, valueOf, verdictTable, type Measure, type Verdict } from '../report/verdicts.ts';
import { smallSize } from './section.ts';
import { JOINERS, type Joiner } from './shop.ts';

const ROWS = {
  first: 'first result',
  line: 'edit of a line, until all three show it',
  customer: 'edit of a customer',
  memory: 'memory with the three live (MB)',
};

type Row = keyof typeof ROWS;

/** The figures of the join section, and its targets. */
export function joinReport(results: Results): string {
  const size = results.mainSize('joins');
  if (size === 0) return 'This section has not been measured.';
  const measure = (library: Joiner, metric: string): Measure => [
    results.find('joins', library, size),
    metric,
  ];
  const libraries = JOINERS.filter((library) => results.find('joins', library, size));

  function cell(library: Joiner, row: Row): string {
    const [entry] = measure(library, row);
    if (!entry?.samples[row]) return entry?.failure ? 'stopped' : '–';
    return row === 'memory' ? figure(valueOf([entry, row])) : withSpread(entry.samples[row]);
  }

  function toBestPeer(row: Row, limit: number): Verdict {
    const of = (library: Joiner): number => valueOf(measure(library, row)) ?? Infinity;
    const peers = JOINERS.filter((library) => LIBRARIES[library].role === 'peer');
    const best = peers.reduce((a, b) => (of(b) < of(a) ? b : a));
    const { value, caveat } = ratio(measure('keelson', row), measure(best, row));
    const absent = peers.find((peer) => of(peer) === Infinity);
    return {
      ...{ label: ROWS[row].replace(' (MB)', ''), value, limit },
      unit: `× ${LIBRARIES[best].label}`,
      caveat: absent ? `without ${LIBRARIES[absent].label}` : caveat,
    };
  }

  const toSmall = (row: Row): Verdict => ({
    ...ratio(measure('keelson', row), measure('keelson', `small ${row}`)),
    ...{ label: ROWS[row], limit: 2, unit: `× that at ${figure(smallSize(size))} lines` },
  });

  const figures = table([
    [`${figure(size)} lines, in ms`, ...libraries.map((library) => LIBRARIES[library].label)],
    ...(Object.keys(ROWS) as Row[]).map((row) => [
      ROWS[row],
      ...libraries.map((library) => cell(library, row)),
    ]),
  ]);
  const verdicts = [
    ...[toBestPeer('first', 0.25), toBestPeer('line', 0.5), toSmall('line')],
    ...[toSmall('customer'), toBestPeer('memory', 0.5)],
  ];
  return `${figures}\n\n${verdictTable('targets', verdicts)}`;
}
