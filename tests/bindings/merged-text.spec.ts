import { fileURLToPath } from 'node:url';
import { startSyncServer, type SyncServer } from '@keelson/sync-server';
import { expect, test, type Browser, type Page } from '@playwright/test';
import { servePage, type ServedPage } from '../../tooling/serve-page.ts';

let site: ServedPage;
let server: SyncServer;

test.beforeAll(async () => {
  site = await servePage(fileURLToPath(new URL('fixtures/text-page', import.meta.url)));
  const allowedOrigins = [new URL(site.url).origin];
  server = await startSyncServer({
    database: ':memory:',
    port: 0,
    authenticate: (token) => token,
    allowedOrigins,
  });
});

test.afterAll(async () => {
  await server.close();
  await site.close();
});

async function twoPeople(browser: Browser) {
  const { id: space } = await server.spaces.create({ name: 'Team', owner: 'Ann' });
  await server.spaces.add(space, 'Bob', 'writer');
  const errors: Error[] = [];
  async function open(token: string): Promise<Page> {
    const page = await (await browser.newContext()).newPage();
    page.on('pageerror', (error) => errors.push(error));
    page.on(
      'console',
      (message) =>
        message.type() === 'error' &&
        !message.text().includes('404') &&
        errors.push(new Error(message.text())),
    );
    await page.goto(`${site.url}?${new URLSearchParams({ url: server.url, token, space })}`);
    return page;
  }
  return { ann: await open('Ann'), bob: await open('Bob'), errors };
}

const holds = (page: Page, text: string) => expect.poll(() => page.evaluate('body()')).toBe(text);
const inEditor = (page: Page) => page.evaluate('view.state.doc.toString()');

for (const framework of ['react', 'vue']) {
  test(`in ${framework}, a remote edit leaves the caret and an input method's composition alone`, async ({
    browser,
  }) => {
    const { ann, bob, errors } = await twoPeople(browser);
    const [mine, theirs] = [ann, bob].map((page) => page.locator(`#${framework} textarea`));
    await mine.focus();
    await mine.evaluate((element) => element.setSelectionRange(3, 3));
    await theirs.fill('zero one two!');
    await expect(mine).toHaveValue('zero one two!');
    await ann.keyboard.type(',');
    await holds(bob, 'zero one, two!');

    const input = await ann.context().newCDPSession(ann);
    const compose = (text: string) =>
      input.send('Input.imeSetComposition', { text, selectionStart: 1, selectionEnd: 1 });
    await compose('k');
    await theirs.press('Home');
    await theirs.press('>');
    await expect.poll(() => ann.evaluate('body()')).toMatch(/^>/);
    await compose('か');
    await input.send('Input.insertText', { text: '蚊' });
    await expect(mine).toHaveValue('>zero one,蚊 two!');
    await ann.keyboard.type('.');
    for (const page of [ann, bob]) await holds(page, '>zero one,蚊. two!');
    expect(errors).toEqual([]);
    await Promise.all([ann, bob].map((page) => page.context().close()));
  });
}

test('CodeMirror merges two people’s typing, and shows each the other’s cursor', async ({
  browser,
}) => {
  const { ann, bob, errors } = await twoPeople(browser);
  for (const page of [ann, bob]) await page.locator('.cm-content').click();
  await ann.keyboard.press('Home');
  await bob.keyboard.press('End');
  await Promise.all([ann.keyboard.type('zero '), bob.keyboard.type(' three')]);
  for (const page of [ann, bob]) await expect.poll(() => inEditor(page)).toBe('zero one two three');

  const cursors = (page: Page) =>
    page.evaluate(() =>
      [...document.querySelectorAll('.cm-ySelectionCaret')].map((caret) => [
        caret.querySelector('.cm-ySelectionInfo').textContent,
        window.view.posAtDOM(caret),
      ]),
    );
  await expect.poll(() => cursors(ann)).toEqual([['Bob', 18]]);
  await expect.poll(() => cursors(bob)).toEqual([['Ann', 5]]);

  await ann.evaluate('while (store.undo());');
  await expect.poll(() => inEditor(bob)).toBe('one two three');
  await expect.poll(() => cursors(ann)).toEqual([['Bob', 13]]);
  await bob.evaluate('awareness.destroy()');
  await expect.poll(() => cursors(ann)).toEqual([]);
  await ann.reload();
  await expect(ann.locator('.cm-line')).toHaveText('one two three');
  expect(errors).toEqual([]);
});
