import { fileURLToPath } from 'node:url';
import { expect, test } from '@playwright/test';
import { servePage } from '../../../../tooling/serve-page.ts';

// Playwright turns off the limit that every user's Chromium has.
test.use({
  launchOptions: ({ launchOptions }, use) =>
    use({ ...launchOptions, ignoreDefaultArgs: ['--disable-ipc-flooding-protection'] }),
});

test('the address catches up with more changes than Chromium takes, and Back works', async ({
  page,
}) => {
  const served = await servePage(fileURLToPath(new URL('../fixtures/page', import.meta.url)));
  try {
    await page.goto(served.url);
    const lastTaken = await page.evaluate(() => {
      for (let tag = 1; tag <= 500; tag++) navigationPage.scene.update({ tag: `t${tag}` });
      navigationPage.scene.modal.present('palette', null);
      return new URLSearchParams(location.search).get('tag');
    });
    expect(lastTaken).not.toBe('t500');
    const shown = () =>
      page.evaluate(() => {
        const { scene } = navigationPage;
        const modals = scene.modal.stack.value.length;
        return [location.search, scene.state.value.tag, modals, history.state.keelson.depth];
      });
    await expect.poll(shown, { timeout: 60_000 }).toEqual(['?tag=t500', 't500', 1, 1]);
    await page.evaluate(() => history.back());
    await expect.poll(shown).toEqual(['?tag=t500', 't500', 0, 0]);
    await page.evaluate(() => history.back());
    await expect.poll(shown).toEqual([`?tag=${lastTaken}`, lastTaken, 0, 0]);
    expect(await page.evaluate(() => navigationPage.errors)).toEqual([]);
  } finally {
    await served.close();
  }
});
