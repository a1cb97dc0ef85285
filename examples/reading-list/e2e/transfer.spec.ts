import { readFile } from 'node:fs/promises';
import { bookmarks, file } from './fixtures/bookmarks.ts';
import { APPS, expect, test } from './fixtures/dogear.ts';

const MIXED = file(
  'mixed.csv',
  [
    'url,title,tags,created',
    'https://essays.example/1,Essay 1,extra,2024-01-01',
    'https://essays.example/new,<script>New</script>,,2024-05-01',
    'ftp://files.example/a,Files,,2024-05-02',
  ].join('\n'),
);

for (const app of APPS) {
  test(`${app}: a library that cannot open says why, and opens on a retry`, async ({ open }) => {
    const ui = await open(app);
    await ui.page.addInitScript(() => {
      indexedDB.open = () => {
        throw new DOMException('Site data is blocked.', 'SecurityError');
      };
    });
    await ui.page.reload();
    await expect(ui.heading).toHaveText('Your library did not open');
    await expect(ui.page.getByRole('main')).toContainText('Allow this app to store data');
    await ui.expectAccessible();
    await ui.page.evaluate(() => Reflect.deleteProperty(indexedDB, 'open'));
    await ui.button('Retry').click();
    await expect(ui.button('Import')).toBeVisible();
  });

  test(`${app}: an import reports, asks, is undone or cancelled, and an export reads back`, async ({
    open,
  }) => {
    const ui = await open(app);
    const { page } = ui;
    const figures = ui.dialog.locator('dd');
    const start = (given) => ui.chooseFile(() => ui.menu('File', 'Import from a file…'), given);
    await ui.fill(bookmarks(5));

    await start(MIXED);
    await expect(figures).toHaveText(['1', '1', '0', '1']);
    await expect(ui.dialog.getByRole('listitem')).toHaveText([
      /not an http or https link\s*Line 4 · ftp:/,
    ]);
    await ui.expectAccessible();
    await expect(page.getByText('<script>New</script>')).toBeVisible();
    await ui.button('Undo import').click();
    await expect(ui.rows).toHaveCount(5);
    await expect(ui.tag('extra')).toBeHidden();

    await page.evaluate(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([], 'empty.html'));
      document.body.dispatchEvent(new DragEvent('drop', { bubbles: true, dataTransfer }));
    });
    await expect(ui.dialog).toContainText('The file is empty.');
    await ui.expectAccessible();
    const unclear = file(
      'dates.csv',
      'url,title,created\nhttps://essays.example/d,Dated,03/04/2021',
    );
    await ui.chooseFile(() => ui.button('Choose another file').click(), unclear);
    await ui.button('Day first (31/12)').click();
    await ui.button('Done').click();
    await expect(ui.row('Dated')).toContainText('Apr 3, 2021');

    // Cancelled from inside the page, so that the import cannot finish first.
    await page.evaluate(() => {
      const watch = new MutationObserver(() => {
        if (!document.querySelector('dialog')?.textContent.includes('Saving links')) return;
        window.progress = document.querySelector('progress').value;
        window.listed = document.querySelector('[role=grid]').ariaRowCount;
        watch.disconnect();
        document.querySelector('.dialog-footer button').click();
      });
      watch.observe(document.body, { subtree: true, childList: true, characterData: true });
    });
    await start(bookmarks(8000));
    await expect(ui.toast).toHaveText('Import cancelled. Nothing was changed.');
    expect(await page.evaluate(() => window.progress)).toBeGreaterThan(0);
    expect(await page.evaluate(() => window.listed), 'the list rests meanwhile').toBe('7');
    await expect(ui.place('All')).toHaveText(/^All\s*6$/);

    for (const format of ['Bookmark HTML', 'CSV', 'JSON']) {
      await ui.menu('File', 'Export…');
      if (format === 'CSV') await ui.expectAccessible();
      const [download] = await Promise.all([
        page.waitForEvent('download'),
        ui.dialog.getByText(format, { exact: true }).click(),
      ]);
      await start(file(download.suggestedFilename(), await readFile(await download.path())));
      await expect(figures).toHaveText(['0', '0', '6', '0']);
      await expect(ui.button('Undo import')).toBeHidden();
      await ui.button('Done').click();
    }

    await ui.row('Dated').click();
    await ui.menu('File', 'Export…');
    await ui.dialog.getByLabel('Only the selected link').check();
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      ui.dialog.getByText('CSV').click(),
    ]);
    const csv = await readFile(await download.path(), 'utf8');
    expect(csv.match(/https:[^,"]*/g)).toEqual(['https://essays.example/d']);
  });
}
