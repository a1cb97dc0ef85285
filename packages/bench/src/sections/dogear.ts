import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, type Page } from '@playwright/test';
import { build } from 'vite';
import { installProbe } from '../driver/app-probe.ts';
import { profiled } from '../driver/cpu-profile.ts';
import { scriptPerInput, trace, type TraceEvent } from '../driver/frames.ts';
import type { Tab } from '../driver/tab.ts';
import { Answers, check } from '../workload/answers.ts';
import { generateReadingList, type ReadingList } from '../workload/reading-list.ts';
import { onNewDevice, type Bench, type Sheet } from './section.ts';

/** The apps' folders and names. */
export const APPS = { react: 'React', vue: 'Vue' };

const TYPED = ['sqlite', 'garden', 'network'];
/** Most turns of the wheel bring in a few rows. Every tenth replaces all of them. */
const WHEEL = Array.from({ length: 60 }, (_, turn) => (turn % 10 === 9 ? 4000 : 240));
const KEY_INTERVAL = 100;

/** Waits until the grid says that it has this many rows, below its header. */
async function expectRows(page: Page, count: number): Promise<void> {
  const grid = page.getByRole('grid');
  await expect(grid)
    .toHaveAttribute('aria-rowcount', String(count + 1), { timeout: 60_000 })
    .catch(async () => {
      const found = (await grid.count()) ? await grid.getAttribute('aria-rowcount') : undefined;
      check('the rows of the list, with its header', Number(found), count + 1);
    });
}

async function scroll(page: Page, { links }: ReadingList): Promise<void> {
  for (const distance of WHEEL) {
    await page.mouse.wheel(0, distance);
    await page.waitForTimeout(30);
  }
  await page.waitForTimeout(300);
  const [place, text] = await page.evaluate(() => {
    const row = document.querySelector('[role="grid"] [data-id]');
    return [Number(row?.getAttribute('aria-rowindex')) - 1, row?.textContent ?? ''] as const;
  });
  check('whether the list scrolled', place > 100, true);
  const title = links.at(-place)?.title ?? '';
  check(`row ${place}`, text.includes(title) ? title : text, title);
}

/** Opens an app, and measures each activity. */
async function useApp(
  { page, cdp }: Tab,
  { runs, profile }: Bench,
  { url, list, sheet }: { url: string; list: ReadingList; sheet: Sheet },
): Promise<void> {
  const answers = new Answers(list);
  const found = TYPED.map((word) => answers.search(word).length);
  const search = page.locator('.library-search').getByRole('searchbox');

  async function measure(activity: string, work: () => Promise<void>): Promise<void> {
    const traced = (): Promise<TraceEvent[]> => trace(cdp, work);
    const events = await (profile ? profiled(cdp, `${activity} at ${url}`, traced) : traced());
    const frames = scriptPerInput(events);
    if (!frames.some((time) => time > 0)) throw new Error(`The trace of ${activity} is empty.`);
    const counts = await page.evaluate(() => {
      const { drawn, loaded } = window.probe;
      const unseen = [...loaded].filter((id) => !drawn.has(id)).length;
      const counts = { drawn: drawn.size, loaded: loaded.size, unseen };
      loaded.clear();
      drawn.clear();
      return counts;
    });
    if (counts.loaded === 0) throw new Error('The probe saw no record being loaded.');
    sheet.add(activity, ...frames);
    for (const [name, count] of Object.entries(counts)) sheet.add(`${activity} ${name}`, count);
  }

  async function press(keys: readonly string[], rows: number): Promise<void> {
    for (const key of keys) {
      await page.keyboard.press(key);
      await page.waitForTimeout(KEY_INTERVAL);
    }
    await expectRows(page, rows);
  }

  await page.addInitScript(installProbe);
  await page.goto(url);
  await expectRows(page, list.links.length);
  await page.waitForTimeout(500);
  // The runs share a page, so that they also meet what an app does a while after it starts.
  for (let run = 0; run < runs; run++) {
    // The store keeps the last run's records and searches until they are collected.
    if (run > 0) await cdp.send('HeapProfiler.collectGarbage');
    await page.getByRole('grid').hover();
    await measure('scrolling', () => scroll(page, list));
    await search.focus();
    await measure('typing', async () => {
      for (const [index, word] of TYPED.entries()) {
        await press([...word], found[index] as number);
        await press([...word].fill('Backspace'), list.links.length);
      }
    });
  }
}

/** Builds both Dogear apps, imports a library into them, and scrolls and searches in each. */
export async function dogear(bench: Bench): Promise<void> {
  const { size, site, profile } = bench;
  const list = generateReadingList(size);
  await onNewDevice(bench, async (device) => {
    const importer = bench.sheet('importer', size);
    let isImported = false;
    await importer.attempt(async () => {
      const { time, longestTask } = await device.visit((tab) => tab.run('importIntoDogear', size));
      importer.add('import', time);
      importer.add('importTask', longestTask);
      isImported = true;
    });
    for (const app of Object.keys(APPS)) {
      const sheet = bench.sheet(app, size);
      await sheet.attempt(async () => {
        if (!isImported) throw new Error('There is no library to open, as the import failed.');
        const root = new URL(`../../../../examples/reading-list/${app}`, import.meta.url);
        const outDir = join(site.folder, app);
        await build({
          root: fileURLToPath(root),
          logLevel: 'error',
          build: { outDir, ...(profile && { minify: false }) },
        });
        const url = `${site.url}${app}/`;
        await device.visit((tab) => useApp(tab, bench, { url, list, sheet }));
      });
    }
  });
}
