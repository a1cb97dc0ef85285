import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DAY, household, send, sync } from '../fixtures/devices.ts';
import { stateOf } from '../fixtures/plain-library.ts';
import { ClockSource, isClock, raise, transactionOf, writerOf } from './clock.ts';

test('a raised clock is well formed, beats its rival, and still names its writer and transaction', () => {
  const digits = fc.constantFrom(...'019ayz');
  const rival = fc.oneof(
    ...[22, 27].map((n) => fc.string({ unit: digits, minLength: n, maxLength: n })),
  );
  fc.assert(
    fc.property(rival, fc.nat(), fc.nat(80), (rest, now, repeats) => {
      const own = new ClockSource('replica001', () => now).tick();
      let held = `1${rest}`;
      for (let n = 0; n <= repeats; n++) {
        const raised = raise(own, held);
        expect([isClock(raised), raised > held]).toEqual([true, true]);
        expect([writerOf(raised), transactionOf(raised)]).toEqual([
          writerOf(own),
          transactionOf(own),
        ]);
        held = raised;
      }
    }),
    { seed: 1, numRuns: 100 },
  );
});

describe.each([
  ['a minute', 60_000],
  ['a year', 365 * DAY],
])('with one clock %s ahead', (_, skew) => {
  async function three() {
    const { device } = household();
    const [laptop, phone, tablet] = [await device(), await device(), await device({ skew })];
    const [id, has] = [laptop.book.create({ title: 'Noon' }), laptop.shelf.create({ name: 'A' })];
    await send(laptop, tablet);
    return { laptop, phone, tablet, id, has };
  }

  test.each([
    ['another record', ({ book }) => book.create({})],
    ['another field', ({ book }, id) => book.update(id, { rating: 1 })],
    ['that field', ({ book }, id) => book.update(id, { title: 'Tablet' })],
    ['a revival', ({ store, book }, id) => [book.delete(id), store.undo()]],
  ])('the later of two right edits wins, after it wrote %s', async (_, write) => {
    const { laptop, phone, tablet, id } = await three();
    write(tablet, id);
    await sync(laptop, phone, tablet);
    for (const title of ['One', 'Two', 'Zero']) laptop.book.update(id, { title });
    phone.book.update(id, { title: 'Cancelled' });
    await sync(laptop, phone, tablet);
    for (const { book } of [laptop, phone, tablet]) expect(book.get(id).title).toBe('Cancelled');
  });

  test('a device that has heard from it does not beat one that has not', async () => {
    const { laptop, phone, tablet, id } = await three();
    await send(laptop, phone);
    tablet.book.update(id, { rating: 1 });
    await send(tablet, laptop);
    laptop.book.update(id, { title: 'Earlier', rating: 2 });
    phone.book.update(id, { title: 'Later' });
    await sync(laptop, phone);
    expect(laptop.book.get(id)).toMatchObject({ title: 'Later', rating: 2 });
  });

  test('what is given to a namesake of a record that it deleted counts as chosen', async () => {
    const { laptop, phone, tablet, id } = await three();
    tablet.book.delete(id);
    await sync(laptop, phone, tablet);
    laptop.book.create({ id, title: 'New' });
    phone.book.create({ id });
    await sync(laptop, phone);
    phone.store.undo();
    expect(phone.book.get(id)?.title).toBe('New');
    const origins = (await stateOf(laptop.store)).flatMap(({ changes }) => changes);
    const { clock } = origins.find(({ records }) =>
      records?.some(([, { title }]) => title === 'New'),
    );
    expect(origins.filter((one) => one.entity === '@undo' && one.clock === clock)).toEqual([]);
  });

  test('an unlink, a delete, its undo and a new record all win over what their author saw', async () => {
    const { laptop, tablet, id, has } = await three();
    const linked = () => tablet.book.count({ where: { lists: { has } } }).value;
    tablet.book.update(id, { title: 'Secret' });
    tablet.book.link(id, 'lists', has);
    const after = async (write) => {
      await sync(laptop, tablet);
      write();
      await sync(laptop, tablet);
      return [tablet.book.get(id)?.title, linked()];
    };
    expect(await after(() => laptop.book.unlink(id, 'lists', has))).toEqual(['Secret', 0]);
    expect(await after(() => laptop.store.undo())).toEqual(['Secret', 1]);
    expect(await after(() => laptop.book.delete(id))).toEqual([undefined, 0]);
    expect(JSON.stringify(await stateOf(tablet.store))).not.toContain('Secret');
    expect(await after(() => laptop.store.undo())).toEqual(['Secret', 1]);
    laptop.book.delete(id);
    expect(await after(() => laptop.book.create({ id, title: 'New' }))).toEqual(['New', 0]);
  });
});

test('a clock that is set right again stops spoiling conflicts at once', async () => {
  let [time, skew] = [Date.UTC(2030, 0, 1), 365 * DAY];
  const { device } = household();
  const laptop = await device({ platform: { now: () => (time += 1000) + skew } });
  const phone = await device({ platform: { now: () => (time += 1000) } });
  const id = phone.book.create({});
  laptop.book.create({});
  await sync(laptop, phone);
  skew = 0;
  laptop.book.update(id, { title: 'Earlier' });
  phone.book.update(id, { title: 'Later' });
  await sync(laptop, phone);
  expect(laptop.book.get(id).title).toBe('Later');
});
