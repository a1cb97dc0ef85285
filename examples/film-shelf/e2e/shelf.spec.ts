import AxeBuilder from '@axe-core/playwright';
import { expect, type Page } from '@playwright/test';
import { test } from './fixtures/site.ts';

const button = (page: Page, name: string | RegExp) =>
  page.getByRole('button', { name, exact: true });
const heading = (page: Page, name: string) => page.getByRole('heading', { name, exact: true });
const card = (page: Page, title: string) => button(page, new RegExp(`^${title} \\d{4}`));
const titles = (page: Page) => page.locator('main > .page:first-child .card strong');

async function importText(page: Page, text: string) {
  const chooser = page.waitForEvent('filechooser');
  await button(page, 'Import films').click();
  await (
    await chooser
  ).setFiles({ name: 'films.json', mimeType: 'application/json', buffer: Buffer.from(text) });
}

async function expectAccessible(page: Page) {
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .withTags(['wcag2a', 'wcag2aa'])
    .analyze();
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0]?.html}`)).toEqual([]);
}

test('a desktop browses, searches and opens a film, and a reload keeps it all', async ({
  page,
}) => {
  await page.goto('./');
  await button(page, '1940s 3').click();
  await expect(titles(page)).toHaveText(['Citizen Kane', 'Casablanca', 'Bicycle Thieves']);
  await page.getByRole('searchbox').pressSequentially('cleo');
  await expect(titles(page)).toHaveText(['Cléo from 5 to 7']);
  await page.getByRole('searchbox').fill('kurosawa');
  await card(page, 'Ran').click();
  await page.getByLabel('Your note').fill('Lear, in colour');
  await page.keyboard.press('Shift+Tab');
  await page.keyboard.press('ControlOrMeta+d');
  await expect(button(page, 'Favourite')).toHaveAttribute('aria-pressed', 'true');
  await expectAccessible(page);

  // Another window hears of a write only once it is saved.
  const other = await page.context().newPage();
  await other.goto('./?tab=favourites');
  await expect(titles(other)).toHaveText(['Ran']);

  await page.reload();
  await expect(page.getByLabel('Your note')).toHaveValue('Lear, in colour');
  await expect(titles(page)).toHaveText(['Rashomon', 'Seven Samurai', 'Ran']);
  await expect(button(page, 'All films 32')).toBeVisible();
});

test('a phone has tabs and a stack, and other sizes keep its place', async ({ page }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  await page.goto('./');
  await button(page, '1950s 6').click();
  await card(page, 'Vertigo').click();
  await expect(heading(page, 'Vertigo')).toBeFocused();
  await expect(heading(page, '1950s')).toBeHidden();
  await button(page, 'Back').click();
  await expect(card(page, 'Vertigo')).toBeFocused();
  await page.keyboard.press('Enter');
  await card(page, 'Psycho').click();
  await button(page, 'Favourite').click();
  await page.goBack();
  await expect(heading(page, 'Vertigo')).toBeVisible();
  await expectAccessible(page);

  await page.setViewportSize({ width: 1280, height: 800 });
  await expect(heading(page, '1950s')).toBeVisible();
  await expect(heading(page, 'Vertigo')).toBeVisible();

  await page.setViewportSize({ width: 200, height: 240 });
  await expect(page.getByRole('navigation')).toHaveCount(0);
  await button(page, 'Back').click();
  await expect(titles(page).first()).toHaveText('Psycho');

  await page.setViewportSize({ width: 390, height: 800 });
  await button(page, 'Favourites').click();
  await expect(titles(page)).toHaveText(['Psycho']);
});

test('windows navigate alone, and share favourites, appearance and language', async ({ page }) => {
  await page.goto('./?decade=1970');
  const [second] = await Promise.all([
    page.waitForEvent('popup'),
    button(page, 'New window').click(),
  ]);
  await expect(heading(second, '1970s')).toBeVisible();
  await button(second, 'Favourites 0').click();
  await button(page, 'Favourite: Stalker').click();
  await expect(titles(second)).toHaveText(['Stalker']);
  await expect(heading(page, '1970s')).toBeVisible();

  const [settings] = await Promise.all([
    page.waitForEvent('popup'),
    button(page, 'Settings').click(),
  ]);
  await settings.getByLabel('Dark').check();
  await settings.getByLabel('Deutsch').check();
  await expect(heading(page, '1970er')).toBeVisible();
  await expect(heading(second, 'Favoriten')).toBeVisible();
  await expect(page).toHaveTitle('Filmregal');
  for (const window of [page, second, settings]) {
    await expect(window.locator('.frame')).toHaveCSS('color-scheme', 'dark');
    await expect(window.locator('html')).toHaveAttribute('lang', 'de');
  }
  await expectAccessible(second);
});

test('the shortcut for "Clear favourites" asks first, and Undo brings them back', async ({
  page,
}) => {
  await page.goto('./?decade=1920');
  await expect(button(page, 'Clear favourites')).toBeDisabled();
  await button(page, 'Favourite: Metropolis').click();
  await button(page, 'Favourite: Battleship Potemkin').click();
  const dialog = page.getByRole('alertdialog', { name: 'Clear 2 favourites?' });

  await page.keyboard.press('ControlOrMeta+Shift+X');
  await expect(dialog).toBeVisible();
  await page.keyboard.press('Escape');
  await expect(page.locator('dialog')).toHaveCount(0);
  await expect(button(page, 'Favourites 2')).toBeVisible();

  await button(page, 'Clear favourites').click();
  await dialog.getByRole('button', { name: 'Clear favourites' }).click();
  await expect(button(page, 'Favourites 0')).toBeVisible();
  await page.keyboard.press('ControlOrMeta+z');
  await expect(button(page, 'Favourites 2')).toBeVisible();
});

test('a bad file says what is wrong and adds nothing, and a good one is imported', async ({
  page,
}) => {
  const good = { title: '<b>A Trip to the Moon</b>', year: 1902, director: 'Georges Méliès' };
  await page.goto('./');
  await importText(page, JSON.stringify([good, { ...good, year: 'soon' }]));
  await expect(page.getByRole('alertdialog', { name: 'Nothing was imported' })).toContainText(
    'Film 2 in the file needs a year, as a number from 1880 to 2099.',
  );
  await button(page, 'OK').click();
  await expect(button(page, 'All films 32')).toBeVisible();

  const many = Array.from({ length: 150 }, (_, index) => ({ ...good, title: `Reel ${index + 1}` }));
  await importText(
    page,
    JSON.stringify([good, ...many, { title: 'ran', year: 1985, director: 'Akira Kurosawa' }]),
  );
  await expect(page.getByRole('alertdialog', { name: '151 films added' })).toContainText(
    '1 was already on the shelf.',
  );
  await button(page, 'OK').click();
  await button(page, '1900s 151').click();
  await expect(titles(page).first()).toHaveText(good.title);
  await button(page, 'Show more').click();
  await expect(titles(page).last()).toHaveText('Reel 150');
});

test('the statistics follow the shelf, and are accessible at any width, light or dark', async ({
  page,
}) => {
  const figures = page.getByRole('definition');
  const cells = (name: string) =>
    page
      .getByRole('row')
      .filter({ has: page.getByRole('rowheader', { name }) })
      .getByRole('cell');
  await page.goto('./');
  await button(page, 'Statistics').click();
  await expect(figures).toHaveText(['32', '26', '1925', '2022']);
  await expect(cells('1950s')).toHaveText(['6', '0']);

  const other = await page.context().newPage();
  await other.goto('./?decade=1950');
  await button(other, 'Favourite: Rashomon').click();
  await expect(cells('1950s')).toHaveText(['6', '1']);
  await expect(cells('Akira Kurosawa')).toHaveText(['3', '1']);
  await other.close();

  const early = { title: 'A Trip to the Moon', year: 1902, director: 'Georges Méliès' };
  await importText(page, JSON.stringify([early]));
  await button(page, 'OK').click();
  await expect(figures).toHaveText(['33', '27', '1902', '2022']);
  await expect(cells('1910s')).toHaveText(['0', '0']);
  await button(page, 'Undo').click();
  await expect(cells('1900s')).toHaveCount(0);

  const barOf = (name: string) =>
    cells(name)
      .locator('span')
      .evaluateAll((all) => all.reduce((sum, one) => sum + one.clientWidth, 0));
  for (const colorScheme of ['light', 'dark'] as const) {
    for (const width of [1280, 320]) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 900 });
      await expect(page.locator('.frame')).toHaveAttribute('data-scheme', colorScheme);
      await expect(page.locator('.tabs')).toHaveCount(Number(width === 320));
      await expectAccessible(page);
      expect((await barOf('1950s')) / (await barOf('1940s'))).toBeCloseTo(2, 1);
      expect(await page.locator('.page').evaluate((one) => one.scrollWidth - one.clientWidth)).toBe(
        0,
      );
    }
  }
  await button(page, 'Back').click();
  await button(page, 'Statistics').click();
  await expect(heading(page, 'Statistics')).toBeFocused();
});

test('a failed download of SQLite is explained, and a retry opens the link', async ({ page }) => {
  await page.route('**/*.wasm', (route) =>
    route.fulfill({ contentType: 'text/html', body: '<p>Sign in' }),
  );
  await page.goto('./?q=ozu&tab=search');
  await expect(page.getByRole('alert')).toContainText('.wasm');
  await page.unrouteAll();
  await button(page, 'Try again').click();
  await expect(titles(page)).toHaveText(['Tokyo Story']);
});
