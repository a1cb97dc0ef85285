import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { format } from 'prettier';
import { LIBRARIES, type Library } from '../adapters/libraries.ts';
import { joinReport } from '../joins/report.ts';
import { textReport } from '../text/report.ts';
import { drawChart } from './chart.ts';
import { checks } from './checks.ts';
import { figuresAt, losses } from './comparison.ts';
import { figure, median } from './figures.ts';
import { Results, type Entry } from './results.ts';
import { targets } from './targets.ts';
import { verdictTable } from './verdicts.ts';

const MARKED = /(<!-- bench:(\w+) -->)[^]*?(<!-- \/bench -->)/g;
const CHART = 'images/performance.svg';

/** Aligns the tables as the formatter would, so that a new report passes its check. */
function tidy(markdown: string): Promise<string> {
  return format(markdown, { parser: 'markdown', embeddedLanguageFormatting: 'off' });
}

function libraryOf({ subject }: Entry): Library | undefined {
  return (LIBRARIES as Record<string, Library>)[subject];
}

/** The machine, the versions, the day, and whatever was cut short. */
function circumstances({ entries }: Results): string {
  const distinct = (texts: string[]): string => [...new Set(texts)].sort().join('; ');
  const versions = entries.flatMap((entry) =>
    entry.version ? `\`${libraryOf(entry)?.from}\` ${entry.version}` : [],
  );
  const failures = entries.flatMap((entry) => {
    const { section, subject, size, failure } = entry;
    if (!failure) return [];
    const name = libraryOf(entry)?.label ?? subject;
    return `- ${name} stopped in \`${section}\` at ${figure(size)} links: \`${failure.replaceAll('`', "'")}\``;
  });
  return [
    `- Machine: ${distinct(entries.map(({ machine }) => machine))}.`,
    `- Versions: ${distinct(versions)}.`,
    `- Measured on ${distinct(entries.map(({ started }) => started.slice(0, 10)))}.`,
    ...failures,
  ].join('\n');
}

/** The parts of the report in Markdown, by the name of their marker in the manual. */
const BLOCKS: Readonly<Record<string, (results: Results) => string>> = {
  chart: () => `![Bar charts of the medians in the first table below](${CHART})`,
  figures(results) {
    const main = results.mainSize('compare');
    const sizes = results.sizes('compare').sort((a, b) => Number(b === main) - Number(a === main));
    return sizes.map((size) => figuresAt(results, size)).join('\n\n');
  },
  losses,
  targets: (results) => verdictTable('targets', targets(results)),
  checks: (results) => verdictTable('checks', checks(results)),
  joins: joinReport,
  text: textReport,
  circumstances,
};

/** Replaces what stands between each pair of markers in a page with its part of the report. */
export function fillMarkers(page: string, results: Results): string {
  return page.replace(MARKED, (_, start: string, name: string, end: string) => {
    const write = BLOCKS[name];
    if (!write) throw new Error(`The marker "bench:${name}" names no part of the report.`);
    return `${start}\n\n${write(results)}\n\n${end}`;
  });
}

/** Writes the tables into `performance.md` in a folder, and the chart beside it. */
export async function writeReport(results: Results, docs: string): Promise<void> {
  if (results.entries.length === 0) {
    throw new Error('There are no figures to report. Run "npm run bench" first.');
  }
  const file = join(docs, 'performance.md');
  await writeFile(file, await tidy(fillMarkers(await readFile(file, 'utf8'), results)));
  if (results.mainSize('compare') > 0) {
    await mkdir(join(docs, 'images'), { recursive: true });
    await writeFile(join(docs, CHART), drawChart(results));
  }
  console.log(`Wrote ${file}.`);
}

/** Prints the report of all the saved figures, and those of a run that the report only has as ratios. */
export async function printReport(results: Results, made: readonly Entry[]): Promise<void> {
  const medians = made
    .filter(({ section }) => section !== 'compare')
    .map(({ section, subject, samples }) => {
      const figures = Object.entries(samples).map(
        ([metric, all]) => `${metric}: ${figure(median(all))}`,
      );
      return `- Medians of \`${section}\`, ${subject}: ${figures.join('; ')}`;
    });
  const parts = Object.entries(BLOCKS).flatMap(([name, write]) =>
    name === 'chart' ? [] : write(results),
  );
  console.log(await tidy([medians.join('\n'), ...parts].join('\n\n')));
}
