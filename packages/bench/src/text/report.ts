import { figure, table, withSpread } from '../report/figures.ts';
import type { Results } from '../report/results.ts';
import { ratio, valueOf, verdictTable, type Measure, type Verdict } from '../report/verdicts.ts';
import { SHORT } from './section.ts';
import { TYPISTS, type Typist } from './typing.ts';

/** The figures of the text section, and its targets. */
export function textReport(results: Results): string {
  const size = results.mainSize('text');
  if (size === 0) return 'This section has not been measured.';
  const measure = (library: Typist, metric: string): Measure => [
    results.find('text', library, size),
    metric,
  ];
  const texts: Record<string, string> = {
    short: `${figure(SHORT)} characters`,
    long: `${figure(size)} characters`,
    recorded: 'the recording',
  };
  const subjects: Record<string, string> = {
    editor: 'a keystroke in an editor, until saved',
    field: 'a keystroke through `field`, until saved',
    saved: 'bytes saved for a keystroke',
    sent: 'bytes sent for a keystroke',
    size: "bytes of a backup, or of Yjs's encoding",
    open: 'opening the document again',
  };
  const labelOf = (metric: string): string => {
    const [subject = '', text = ''] = metric.split(' ');
    return `${subjects[subject]}, ${texts[text]}`;
  };
  const isMeasured = (metric: string): boolean => valueOf(measure('keelson', metric)) !== undefined;

  function cell(library: Typist, metric: string): string {
    const [entry] = measure(library, metric);
    const isTime = /^(editor|field|open)/.test(metric);
    return isTime ? withSpread(entry?.samples[metric]) : figure(valueOf([entry, metric]));
  }

  const toYjs = (metric: string, limit: number, theirs = metric): Verdict => ({
    ...ratio(measure('keelson', metric), measure('yjs', theirs)),
    ...{ label: labelOf(metric).replace(", or of Yjs's encoding", ''), limit, unit: '× Yjs' },
  });
  const toShort = (subject: string, limit: number): Verdict => ({
    ...ratio(measure('keelson', `${subject} long`), measure('keelson', `${subject} short`)),
    ...{ label: labelOf(`${subject} long`), limit, unit: `× that at ${figure(SHORT)}` },
  });

  const metrics = Object.keys(subjects).flatMap((subject) =>
    Object.keys(texts).map((text) => `${subject} ${text}`),
  );
  const figures = table([
    ['times in ms', 'Keelson', 'Yjs with y-indexeddb'],
    ...metrics
      .filter((metric) => isMeasured(metric) && metric !== 'size short')
      .map((metric) => [labelOf(metric), ...TYPISTS.map((library) => cell(library, metric))]),
  ]);
  const whole = isMeasured('size recorded') ? ['long', 'recorded'] : ['long'];
  const verdicts = [
    ...['short', 'long'].map((text) => toYjs(`editor ${text}`, 1.5)),
    toYjs('field long', 1.5, 'editor long'),
    ...[toShort('editor', 2), toShort('field', 2), toShort('saved', 1.1), toShort('sent', 1.1)],
    ...whole.map((text) => toYjs(`size ${text}`, 3)),
    ...whole.map((text) => toYjs(`open ${text}`, 1.5)),
  ];
  return `${figures}\n\n${verdictTable('targets', verdicts)}`;
}
