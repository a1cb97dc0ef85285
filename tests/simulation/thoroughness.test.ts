import { afterEach, expect, test, vi } from 'vitest';
import { releases } from './running/in-vitest.ts';
import { simulate, type SimulationOptions } from './simulate.ts';

const sabotage = vi.hoisted(() => ({ merge: undefined as undefined | 'arrival' | 'oldest' }));
afterEach(() => (sabotage.merge = undefined));

vi.mock('../../packages/store/src/changes/merge.ts', async (original) => {
  const real = await original<typeof import('@keelson/store/changes')>();
  const mergeWrite: typeof real.mergeWrite = (state, op, clock, written) => {
    const merged = real.mergeWrite(state, op, clock, written);
    if (!sabotage.merge || clock <= state.deleted) return merged;
    const fields = new Map(merged.fields);
    for (const [key, value] of Object.entries(written)) {
      const held = state.fields.get(key);
      if (!held || held.clock === clock) continue;
      const keepsHeld = sabotage.merge === 'oldest' && held.clock < clock;
      fields.set(key, keepsHeld ? held : { value, clock });
    }
    return { ...merged, fields };
  };
  const mergeWriteInPlace: typeof real.mergeWriteInPlace = (state, op, clock, written) => {
    const { created, fields } = mergeWrite(state, op, clock, written);
    state.created = created;
    for (const [key, field] of [...fields]) state.fields.set(key, field);
  };
  return { ...real, mergeWrite, mergeWriteInPlace };
});

// The short cut has the rules of a merge too, so it is switched off.
vi.mock('../../packages/store/src/state/project.ts', async (original) => {
  const real = await original<typeof import('../../packages/store/src/state/project.ts')>();
  const projectPlain = (...args) => (sabotage.merge ? undefined : real.projectPlain(...args));
  return { ...real, projectPlain };
});

/** The message of the first failure in twenty seeds, or of the first of one `kind`. */
async function firstFailure(options: () => SimulationOptions = () => ({}), kind = /./) {
  for (let seed = 1; seed <= 20; seed++) {
    const failure = await simulate(releases, seed, {
      code: 'current',
      cards: false,
      ...options(),
    }).then(() => '', String);
    if (kind.test(failure)) return failure;
  }
  return 'No seed failed.';
}

test('a seed runs the same way every time', async () => {
  expect(await simulate(releases, 3)).toEqual(await simulate(releases, 3));
});

test('a kill before or after each write to a storage loses nothing', async () => {
  const { moments } = await simulate(releases, 2, { actions: 14 });
  expect(moments).toBeGreaterThan(30);
  for (let killAt = 0; killAt < moments; killAt++)
    await simulate(releases, 2, { actions: 14, killAt });
}, 600_000);

test('a merge in which the last to arrive wins is caught, and the seed is named', async () => {
  sabotage.merge = 'arrival';
  expect(await firstFailure()).toMatch(/^Error: Seed \d+ failed[^]*(merge is wrong|not converge)/);
});

test('a merge that converges on the oldest write is caught', async () => {
  sabotage.merge = 'oldest';
  expect(await firstFailure(undefined, /merge is wrong/)).toMatch(/about t\d+\.(left|right)/);
});

test('one journal entry that is acknowledged but dropped is caught', async () => {
  // A valid entry with nothing in it, so that no checksum or gap gives it away.
  const empty = new TextEncoder().encode('c73b4031 {"local":0,"changeSets":[]}\n');
  const failure = await firstFailure(() => {
    let receipts = 0;
    const isThird = (entry: Uint8Array) =>
      /"local":[1-9].*"receipt"/.test(Buffer.from(entry).toString()) && ++receipts === 3;
    return { tamper: (entry) => (isThird(entry) ? empty : entry) };
  });
  expect(failure).toMatch(/Acknowledged writes are lost|not converge/);
});
