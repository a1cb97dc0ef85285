import { LIBRARIES, LIBRARY_NAMES } from '../adapters/libraries.ts';
import { measureOf, METRIC_NAMES, METRICS, type Metric } from './comparison.ts';
import { figure } from './figures.ts';
import type { Results } from './results.ts';
import { valueOf } from './verdicts.ts';

const PANEL = { width: 440, label: 160, bar: 205, row: 19, head: 26, gap: 18 };
const MARGIN = 20;
const TOP = 62;

const STYLE = `
  svg { --paper: #fff; --ink: #1f2328; --quiet: #59636e; --subject: #0b66c3; --peer: #9aa4af }
  @media (prefers-color-scheme: dark) {
    svg { --paper: #0d1117; --ink: #f0f6fc; --quiet: #9198a1; --subject: #4c9df3; --peer: #5b6570 }
  }
  text { font: 12px system-ui, sans-serif; fill: var(--quiet) }
  .title { font-size: 16px } .head { font-size: 13px }
  .title, .head, .subject text { font-weight: 600; fill: var(--ink) }
  .paper { fill: var(--paper) }
  .subject rect { fill: var(--subject) } .peer rect { fill: var(--peer) }
  .variant rect { fill: none; stroke: var(--subject) }`;

function panel(results: Results, size: number, key: Metric): string {
  const label = METRICS[key];
  const values = LIBRARY_NAMES.map((name) => valueOf(measureOf(results, name, size, key)));
  const most = Math.max(...values.map((value) => value ?? 0));
  const bars = LIBRARY_NAMES.map((name, index) => {
    const { role, label, saves } = LIBRARIES[name];
    const value = values[index];
    const width = value ? Math.max(1, (value / most) * PANEL.bar) : 0;
    const y = PANEL.head + index * PANEL.row;
    const note = value && key === 'import' && !saves ? ', unsaved' : '';
    return [
      `<g class="${role}">`,
      `<text x="${PANEL.label - 8}" y="${y + 11}" text-anchor="end">${label}</text>`,
      `<rect x="${PANEL.label}" y="${y}" width="${width.toFixed(1)}" height="13"/>`,
      `<text x="${(PANEL.label + width + 6).toFixed(1)}" y="${y + 11}">${figure(value)}${note}</text>`,
      '</g>',
    ].join('');
  });
  const head = `${label[0]?.toUpperCase()}${label.slice(1)}${key === 'memory' ? '' : ' (ms)'}`;
  return [`<text class="head" y="14">${head}</text>`, ...bars].join('\n');
}

/** Draws the comparison as an SVG: a panel of bars for each row, each on its own linear scale. */
export function drawChart(results: Results): string {
  const size = results.mainSize('compare');
  const step = PANEL.head + LIBRARY_NAMES.length * PANEL.row + PANEL.gap;
  const [width, height] = [
    2 * (PANEL.width + MARGIN),
    TOP + Math.ceil(METRIC_NAMES.length / 2) * step,
  ];
  const title = `A reading list of ${figure(size)} links`;
  const panels = METRIC_NAMES.map((metric, index) => {
    const [x, y] = [MARGIN + (index % 2) * PANEL.width, TOP + Math.floor(index / 2) * step];
    return `<g transform="translate(${x} ${y})">\n${panel(results, size, metric)}\n</g>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">
<title>${title}</title>
<style>${STYLE}
</style>
<rect class="paper" width="${width}" height="${height}"/>
<text class="title" x="${MARGIN}" y="28">${title}</text>
<text x="${MARGIN}" y="47">Medians. Shorter is better. Each panel has its own scale.</text>
${panels.join('\n')}
</svg>
`;
}
