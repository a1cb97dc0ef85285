import { bookmarks } from './fixtures/bookmarks.ts';
import { expect, tabAt, test } from './fixtures/dogear.ts';

async function openNote(ui) {
  await ui.row('Essay 1').click();
  await ui.press('i');
  const note = ui.dialog.getByLabel('Note');
  await note.focus();
  return note;
}

test('two tabs, on React and on Vue, type in one note at once and keep every character', async ({
  open,
  servers,
}) => {
  const react = await open('react');
  await react.fill(bookmarks(2));
  const vue = await tabAt(react, `${servers.url}/vue/`);
  const [left, right] = [await openNote(react), await openNote(vue)];
  await left.fill('|');
  await expect(right).toHaveValue('|');
  await left.press('Home');
  await right.press('End');
  await Promise.all([
    react.page.keyboard.type('0123456789', { delay: 20 }),
    vue.page.keyboard.type('abcdefghij', { delay: 20 }),
  ]);
  for (const note of [left, right]) await expect(note).toHaveValue('0123456789|abcdefghij');
});

test('two offline devices edit one note, and both texts stay', async ({ open }) => {
  const react = await open('react');
  await react.fill(bookmarks(2));
  const vue = await open('vue');
  const [laptop, phone] = [await openNote(react), await openNote(vue)];
  await laptop.fill('Swifts sleep.');
  await expect(phone).toHaveValue('Swifts sleep.');
  const setOffline = (offline) =>
    Promise.all([react, vue].map(({ page }) => page.context().setOffline(offline)));

  await setOffline(true);
  await laptop.fill('Swifts sleep on the wing.');
  await phone.fill('Young Swifts sleep. Really?');
  await expect(laptop).toHaveValue('Swifts sleep on the wing.');
  await setOffline(false);
  const merged = 'Young Swifts sleep on the wing. Really?';
  for (const note of [laptop, phone]) await expect(note).toHaveValue(merged);

  await vue.dismiss();
  await vue.page.reload();
  await vue.search.fill('wing really');
  await expect(vue.rows).toHaveCount(1);
  await expect(vue.row('Essay 1')).toContainText(merged);
});
