import { fileURLToPath } from 'node:url';
import { expect, test, type BrowserContext, type Page } from '@playwright/test';
import { servePage } from '../../../../tooling/serve-page.ts';
import type {} from '../fixtures/page/main.ts';
import { startSyncServer } from '../server.ts';

async function openTab(context: BrowserContext, url: string) {
  const page = await context.newPage();
  await page.goto(url);
  await page.waitForFunction(() => 'app' in globalThis);
  return page;
}

/** Every value in the IndexedDB database, as text. */
function storedText(page: Page) {
  return page.evaluate(async () => {
    const answer = <T>(request: IDBRequest<T>) =>
      new Promise<T>((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await answer(indexedDB.open('keelson:notes'));
    let text = '';
    for (const name of database.objectStoreNames) {
      for (const value of await answer(database.transaction(name).objectStore(name).getAll())) {
        text += value.text ?? (await new Blob([value]).text());
      }
    }
    database.close();
    return text;
  });
}

test('signing out erases the database and closes every tab, a stopped one when it goes on', async ({
  context,
}) => {
  const site = await servePage(fileURLToPath(new URL('../fixtures/page', import.meta.url)));
  const authenticate = (token: string) => token;
  const server = await startSyncServer({
    database: ':memory:',
    port: 0,
    authenticate,
    allowedOrigins: [site.url],
  });
  const as = (token: string) => openTab(context, `${site.url}?server=${server.url}&token=${token}`);
  try {
    const [one, awake, stopped] = [await as('first'), await as('first'), await as('first')];
    await context.setOffline(true);
    await awake.evaluate(async () => {
      const picture = await app.store.blobs.put(new Blob(['secret picture']));
      app.note.create({ title: 'secret diary', picture });
      await app.store.compact();
    });
    const refusal = await one.evaluate(() =>
      app.signOut(app.store).catch(({ code, count }) => [code, count]),
    );
    expect(refusal).toEqual(['sync-unsent-writes', 1]);
    await context.setOffline(false);
    await expect(() => one.evaluate(() => app.sync.syncNow())).toPass();
    expect(await storedText(one)).toContain('secret diary');

    // It writes as soon as it goes on, before it can hear of anything.
    const devTools = await context.newCDPSession(stopped);
    await devTools.send('Debugger.enable');
    const paused = new Promise((resolve) => devTools.once('Debugger.paused', resolve));
    const expression = `debugger; app.note.create({ title: 'secret afterthought' })`;
    const resumed = devTools.send('Runtime.evaluate', { expression });
    await paused;

    await one.evaluate(() => app.signOut(app.store));
    await expect.poll(() => awake.evaluate(() => app.codes)).toEqual(['storage-erased']);
    expect(await storedText(one)).not.toMatch(/secret|first/);

    const next = await as('second');
    await next.evaluate(() => (app.note.create({ title: 'new' }), app.sync.syncNow()));
    await devTools.send('Debugger.resume');
    await resumed;
    await expect.poll(() => stopped.evaluate(() => app.codes)).toEqual(['storage-erased']);
    await next.evaluate(() => app.sync.syncNow().then(() => app.store.compact()));
    expect(await storedText(next)).not.toContain('secret');

    const phone = await openTab(await context.browser()!.newContext(), next.url());
    await phone.evaluate(() => app.sync.syncNow());
    for (const tab of [next, phone]) await expect(tab.getByRole('listitem')).toHaveText(['new']);
    await phone.context().close();
  } finally {
    await server.close();
    await site.close();
  }
});
