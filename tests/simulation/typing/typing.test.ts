import { expect, onTestFinished, test, vi } from 'vitest';
import { releases } from '../running/in-vitest.ts';
import { simulateTyping, typingShortcomings } from './simulate.ts';

const broken = vi.hoisted(() => ({ dropsFullPieces: false }));

vi.mock('../../../packages/text/src/format/pieces.ts', async (original) => {
  const real = await original();
  const append = (read, prefix, updates) => {
    const writes = real.append(read, prefix, updates);
    const isFull = writes[`${prefix}0`] === null;
    return broken.dropsFullPieces && isFull
      ? real.append(() => undefined, prefix, updates)
      : writes;
  };
  return { ...real, append };
});

test('people who type in one note end with the same text, and all that they typed', async () => {
  const totals = {};
  for (let seed = 1; seed <= 12; seed++)
    Object.assign(totals, (await simulateTyping(releases, seed)).tally);
  expect(typingShortcomings(totals)).toEqual([]);
});

test.each([118, 131])(
  'typing on top of a refused snapshot is kept or handed back (seed %i)',
  async (seed) => {
    expect((await simulateTyping(releases, seed)).tally.refusal).toBeGreaterThan(0);
  },
);

test('a seed gives the same text again', async () => {
  expect(await simulateTyping(releases, 3)).toEqual(await simulateTyping(releases, 3));
});

test('the checks catch a writer that overwrites its earlier typing', async () => {
  broken.dropsFullPieces = true;
  onTestFinished(() => void (broken.dropsFullPieces = false));
  await expect(simulateTyping(releases, 1)).rejects.toThrow(/deep-equal/);
});
