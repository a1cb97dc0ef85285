import { fileURLToPath } from 'node:url';
import { expect, test } from '@playwright/test';
import { servePage } from '../../../../tooling/serve-page.ts';
import { runServer } from '../fixtures/server-process.ts';

const fixture = (name: string) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));

test('a refused write goes from every tab, is reported in each, and stays gone after a reload', async ({
  context,
}) => {
  const site = await servePage(fixture('page'));
  const args = ['--port', '0', '--database', ':memory:', '--origins', site.url];
  const rules = ['--rules', fixture('no-bad-titles.ts')];
  const server = await runServer([...args, ...rules], { KEELSON_SYNC_TOKEN: 'home' });
  try {
    const tabs = [];
    for (let count = 0; count < 2; count++) {
      const [page, errors] = [await context.newPage(), [] as string[]];
      // The page has no `onError` for sync, so its errors are uncaught ones.
      page.on('pageerror', ({ message }) => errors.push(message));
      await page.goto(`${site.url}?server=${server.url}`);
      await expect(page.getByRole('status')).toHaveText(/^idle/);
      tabs.push({ page, errors });
    }
    await tabs[1]!.page.evaluate(async () => {
      for (const title of ['before', 'bad', 'later']) {
        app.note.create({ title });
        await Promise.resolve();
      }
    });
    for (const { page, errors } of tabs) {
      await expect.poll(() => errors).toEqual([expect.stringContaining('No bad words.')]);
      await expect(page.getByRole('listitem')).toHaveText(['before', 'later']);
    }
    for (const { page, errors } of tabs) {
      await expect(page.getByRole('status')).toHaveText(/^idle/);
      await page.reload();
      await expect(page.getByRole('listitem')).toHaveText(['before', 'later']);
      expect(errors).toHaveLength(1);
    }
  } finally {
    await server.end('SIGTERM');
    await site.close();
  }
});
