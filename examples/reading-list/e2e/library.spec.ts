import { bookmarks } from './fixtures/bookmarks.ts';
import { APPS, expect, tabAt, test } from './fixtures/dogear.ts';

for (const app of APPS) {
  test(`${app}: a large library scrolls, searches, sorts and is there in both apps after a reload`, async ({
    open,
    servers,
  }) => {
    const ui = await open(app);
    const { page } = ui;
    await expect(ui.button('Import')).toBeVisible();
    await ui.expectAccessible();
    await ui.fill(bookmarks(1500, { shelves: 300 }));
    await expect(ui.place('Unread')).toContainText('1,500');
    await expect(ui.tag('birds')).toContainText('500');

    await test.step('only what is in view is drawn', async () => {
      await expect(ui.grid).toHaveAttribute('aria-rowcount', '1501');
      await expect(ui.grid).toHaveAttribute('aria-busy', 'false');
      const before = await ui.rows.evaluateAll((rows) => (window.rowsBefore = rows).length);
      await ui.grid.evaluate((grid) => (grid.scrollTop = grid.scrollHeight));
      await expect(ui.row('Essay 1')).toBeInViewport();
      await expect(ui.grid).toHaveAttribute('aria-busy', 'false');
      const reused = (rows) => rows.filter((row) => window.rowsBefore.includes(row)).length;
      expect(await ui.rows.evaluateAll(reused)).toBe(Math.min(before, await ui.rows.count()));
      expect(await ui.rows.count()).toBeLessThan(25);
      expect(await page.getByRole('option').count()).toBeLessThan(35);
      await page.getByLabel('Find a tag').fill('shelf 299');
      await expect(page.getByRole('option')).toHaveText([/shelf 299\s*5/]);
      await page.getByLabel('Find a tag').clear();
    });

    await test.step('search, and archive', async () => {
      await ui.search.pressSequentially('ESSAY 1499');
      await expect(ui.titles).toHaveText(['Essay 1499']);
      await ui.press('ArrowDown');
      await ui.press('e');
      await expect(page.getByText('Nothing found')).toBeVisible();
      await expect(ui.place('Unread')).toContainText('1,499');
      await ui.button('Search all links').click();
      await expect(ui.row('Essay 1499').getByRole('img', { name: 'Archived' })).toBeVisible();
      await ui.search.clear();
    });

    await test.step('six orders, and columns', async () => {
      for (const [order, first] of [
        ['Oldest first', 'Essay 1'],
        ['Most recently modified', 'Essay 1499'],
        ['Least recently modified', 'Essay 1'],
        ['Title, Z to A', 'Essay 1500'],
        ['Title, A to Z', 'Essay 1'],
        ['Newest first', 'Essay 1500'],
      ]) {
        await ui.button('View options').click();
        await ui.item(order).click();
        await expect(ui.titles.first()).toHaveText(first);
      }
      await ui.button('Title').click();
      await expect(page.getByRole('columnheader').first()).toHaveAttribute(
        'aria-sort',
        'ascending',
      );
      await expect(ui.titles.nth(1)).toHaveText('Essay 2');
      await ui.menu('View', 'Columns', 'Site');
      await expect(page.getByRole('columnheader')).toHaveText(['Title', 'Site', 'Tags', 'Added']);
    });

    await test.step('the keyboard reaches any row, and a reload comes back to it', async () => {
      await ui.row('Essay 1').click();
      await ui.press('End');
      await ui.press('Shift+ArrowUp');
      await expect(ui.selected).toHaveText(['Essay 1499', 'Essay 1500']);
      await expect
        .poll(() => page.evaluate(() => JSON.stringify(sessionStorage)))
        .toContain('offset');
      await ui.expectAccessible();
      await expect(ui.status).toHaveText('Synced');
      await page.reload();
      await expect(ui.row('Essay 1495')).toBeInViewport();
      await ui.press('ControlOrMeta+a');
      await expect(ui.summary).toHaveText('1,500 selected');
      await ui.press('t');
      await expect(ui.dialog).toContainText('Tags for 1,500 links');
      expect(await page.evaluate(() => JSON.stringify(sessionStorage).length)).toBeLessThan(5000);
      await page.reload();
      await expect(ui.dialog).toContainText('Tags for 1,500 links');
    });

    // With the server's copy out of reach, the other app can only be reading the same storage.
    await page.context().route('**/sync/**', (route) => route.abort());
    const other = await tabAt(ui, `${servers.url}/${APPS.find((name) => name !== app)}/`);
    await expect(other.place('Unread')).toContainText('1,499');
    await expect(other.place('All')).toContainText('1,500');
  });

  test(`${app}: tags are created, applied with three states, combined, renamed and deleted`, async ({
    open,
  }) => {
    const ui = await open(app, { colorScheme: 'dark' });
    const box = (name) => ui.dialog.getByRole('checkbox', { name });
    await ui.fill(bookmarks(30));

    await ui.button('New tag').click();
    await ui.dialog.getByLabel('Name').fill('birds ');
    await ui.expectAccessible();
    await ui.dialog.getByLabel('Name').fill('later');
    await ui.press('Enter');
    await expect(ui.tag('later')).toContainText('0');

    await ui.row('Essay 30').click();
    await ui.row('Essay 27').click({ modifiers: ['ControlOrMeta'] });
    await ui.press('t');
    await expect(box('birds')).toHaveAttribute('aria-checked', 'true');
    await expect(box('long')).toHaveAttribute('aria-checked', 'mixed');
    await expect(box('later')).toHaveAttribute('aria-checked', 'false');
    await ui.expectAccessible();
    await box('long').click();
    await box('birds').click();
    await ui.dialog.getByRole('searchbox').fill('<b>new</b>');
    await ui.press('Enter');
    await expect(box('<b>new</b>')).toBeChecked();
    await ui.button('Done').click();
    await expect(ui.tag('long')).toContainText('4');
    await expect(ui.tag('birds')).toContainText('8');

    await ui.tag('long').click();
    await ui.tag('bread').locator('.box').click();
    await expect(ui.heading).toHaveText('bread + long');
    await expect(ui.titles).toHaveText(['Essay 10']);
    await ui.button('Stop filtering by bread').click();
    await expect(ui.rows).toHaveCount(4);

    await ui.tag('long').click({ button: 'right' });
    await ui.expectAccessible();
    await ui.item('Rename tag').click();
    await ui.dialog.getByLabel('Name').fill('maps');
    await ui.press('Enter');
    await expect(ui.dialog.getByRole('alert')).toHaveText('There is already a tag named “maps”.');
    await ui.dialog.getByLabel('Name').fill('lengthy');
    await ui.press('Enter');
    await expect(ui.heading).toHaveText('lengthy');

    await ui.menu('Tags', 'Delete tag');
    await ui.expectAccessible();
    await ui.button('Delete tag', ui.dialog).click();
    await expect(ui.summary).toHaveText('30 links');
    await ui.button('Undo', ui.toast).click();
    await expect(ui.tag('lengthy')).toContainText('4');

    await ui.page.getByRole('listbox').focus();
    await ui.press('End');
    await ui.press('Enter');
    await expect(ui.heading).toHaveText('maps');
  });
}
