import { fileURLToPath } from 'node:url';
import { expect, test, type BrowserContext, type Page } from '@playwright/test';
import { servePage, type ServedPage } from '../../../../tooling/serve-page.ts';
import { serveReleased } from '../fixtures/released-server.ts';
import type {} from '../fixtures/spaces-page/main.ts';
import { creating, wire } from '../fixtures/wire.ts';
import { startSyncServer, type SyncServer } from '../server.ts';

let site: ServedPage;
let server: SyncServer;
let crashes: Error[];

test.beforeAll(async () => {
  site = await servePage(fileURLToPath(new URL('../fixtures/spaces-page', import.meta.url)));
  server = await startSyncServer({
    database: ':memory:',
    port: 0,
    authenticate: (token) => token,
    allowedOrigins: [site.url],
  });
});
test.afterAll(async () => {
  await server.close();
  await site.close();
});
test.beforeEach(() => void (crashes = []));
test.afterEach(() => expect(crashes).toEqual([]));

async function visit(page: Page, query: Record<string, string>) {
  await page.goto(`${site.url}?${new URLSearchParams({ server: server.url, ...query })}`);
  await page.waitForFunction(() => 'spacesApp' in globalThis);
  return page;
}

async function openTab(context: BrowserContext, query: Record<string, string>) {
  const page = await context.newPage();
  page.on('pageerror', (error) => crashes.push(error));
  return visit(page, query);
}

/** One account makes a space, and another joins it. */
async function share(owner: Page, guest: Page, name: string) {
  const { id, code } = await owner.evaluate(async (name) => {
    const { spaces } = spacesApp.connection;
    const { id } = await spaces.create({ name });
    return { id, code: (await spaces.invite(id, { role: 'writer' })).code };
  }, name);
  await guest.evaluate((code) => spacesApp.connection.spaces.join(code), code);
  return id;
}

async function add(page: Page, title: string) {
  await page.getByLabel('Title').fill(title);
  await page.getByLabel('Title').press('Enter');
}

const editFirst = (page: Page, patch: { title?: string; body?: string }) =>
  page.evaluate((patch) => {
    const { note } = spacesApp.store.entities;
    note.update(note.ids({ orderBy: { title: 'asc' } }).value[0]!, patch);
    return spacesApp.store.flush();
  }, patch);
const status = (page: Page) => page.getByRole('status');
const items = (page: Page) => page.getByRole('listitem');
const present = (page: Page) => page.getByTestId('present');

test('two accounts edit one space, one of them offline for a while', async ({ browser }) => {
  const [office, train] = [await browser.newContext(), await browser.newContext()];
  const [ann, bob] = [
    await openTab(office, { account: 'ann' }),
    await openTab(train, { account: 'bob' }),
  ];
  const space = await share(ann, bob, 'Team');
  await visit(ann, { account: 'ann', space });
  await visit(bob, { account: 'bob', space });
  await add(ann, 'a: plan');
  await expect(items(bob)).toHaveText(['a: plan']);
  await expect(present(bob)).toHaveText('ann:a: plan');
  await expect(status(bob)).toHaveText('idle writer connected');

  await train.setOffline(true);
  await expect(status(bob)).toHaveText('offline writer unconnected');
  await add(bob, 'b: from the train');
  await editFirst(bob, { body: 'agreed' });
  await editFirst(ann, { title: 'a: new plan' });
  await add(ann, 'c: from the office');

  // The app starts again where it can load its page, but cannot reach the server.
  await train.route(`${server.url}/**`, (route) => route.abort());
  await train.setOffline(false);
  await visit(bob, { account: 'bob', space });
  await expect(status(bob)).toHaveText('offline writer unconnected');
  await expect(bob.getByTestId('spaces')).toHaveText('Team');
  await expect(items(bob)).toHaveText(['a: plan (agreed)', 'b: from the train']);

  await train.unrouteAll();
  await bob.evaluate(() => dispatchEvent(new Event('online')));
  const all = ['a: new plan (agreed)', 'b: from the train', 'c: from the office'];
  for (const page of [ann, bob]) await expect(items(page)).toHaveText(all);
  await expect(present(bob)).toHaveText('ann:c: from the office');

  await ann.evaluate((id) => spacesApp.connection.spaces.remove(id, 'bob'), space);
  await expect(status(bob)).toHaveText('error unconnected');
  await add(bob, 'd: private');
  await expect(items(bob)).toHaveText([...all, 'd: private']);
  expect(await bob.evaluate(() => spacesApp.codes)).toEqual(['sync-access-lost']);
  await Promise.all([office.close(), train.close()]);
});

test('tabs with different spaces hold one stream, also after its tab freezes or closes', async ({
  browser,
  context,
}) => {
  const streams = new Set<unknown>();
  context.on(
    'request',
    (request) => /\/(events|stream)$/.test(request.url()) && streams.add(request),
  );
  context.on('requestfailed', (request) => streams.delete(request));
  const elsewhere = await browser.newContext();
  const cat = await openTab(elsewhere, { account: 'cat' });
  const first = await openTab(context, { account: 'dan' });
  const [one, other] = [await share(cat, first, 'One'), await share(cat, first, 'Other')];
  streams.clear();
  await visit(first, { account: 'dan', space: one });
  await expect(status(first)).toHaveText('idle writer connected');
  const second = await openTab(context, { account: 'dan', space: other });
  await visit(cat, { account: 'cat', space: other });
  await add(cat, 'a: to the follower');
  await expect(items(second)).toHaveCount(1);
  await expect(present(second)).toHaveText('cat:a: to the follower');
  await expect(second.getByTestId('spaces')).toHaveText('One Other');
  await second.getByLabel('Title').fill('before');
  await expect(present(cat)).toHaveText('dan:before');
  await expect.poll(() => streams.size).toBe(1);

  const devTools = await context.newCDPSession(first);
  // Chromium will not freeze a page that Playwright keeps in focus. A breakpoint stops it as fully.
  await devTools.send('Debugger.enable');
  const paused = new Promise((resolve) => devTools.once('Debugger.paused', resolve));
  const resumed = devTools.send('Runtime.evaluate', {
    expression: "document.dispatchEvent(new Event('freeze')); setTimeout(() => { debugger; })",
  });
  await paused;
  await add(cat, 'b: while frozen');
  await second.getByLabel('Title').fill('during');
  await expect(items(second)).toHaveCount(2);
  await expect(present(cat)).toHaveText('dan:during');

  await expect.poll(() => streams.size).toBe(1);

  await devTools.send('Debugger.resume');
  await resumed;
  await first.evaluate(() => document.dispatchEvent(new Event('resume')));
  await expect.poll(() => streams.size).toBe(1);
  await add(cat, 'c: after the thaw');
  await expect(items(second)).toHaveCount(3);
  await first.close();
  await add(cat, 'd: after the close');
  await expect(items(second)).toHaveCount(4);
  await expect(status(second)).toHaveText('idle writer connected');
  await expect(present(cat)).toHaveText('dan:during');
  await elsewhere.close();
});

for (const version of ['current', 'released']) {
  test(`twelve stores with plain startSync do not stall, on the ${version} server`, async ({
    context,
  }) => {
    const released =
      version === 'released' && (await serveReleased({ allowedOrigins: [site.url] }));
    const target = released || server;
    const page = await openTab(context, { server: target.url });
    const tokens = [...'aaabcdefghij'];
    await page.evaluate((tokens) => spacesApp.startPlain(tokens), tokens);
    const states = () =>
      page.evaluate(() => spacesApp.plain.map(({ sync }) => sync.status.value.state));
    const counts = () =>
      page.evaluate(() => spacesApp.plain.map(({ store }) => store.entities.note.count().value));
    await expect.poll(states).toEqual(tokens.map(() => 'idle'));

    for (const token of new Set(tokens)) await wire(target, token).push(creating('down'));
    await expect.poll(counts).toEqual(tokens.map(() => 1));
    await page.evaluate(() => {
      for (const { store } of spacesApp.plain) store.entities.note.create({ title: 'up' });
    });
    await expect.poll(counts).toEqual(tokens.map((token) => (token === 'a' ? 4 : 2)));
    for (const token of 'bcdefghij')
      await expect.poll(async () => (await wire(target, token).pull()).count).toBe(2);
    expect(await page.evaluate(() => spacesApp.codes)).toEqual([]);
    await page.close();
    if (released) await released.close();
  });
}
