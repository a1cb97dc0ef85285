import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { controllers, open, schema } from '../fixtures/library.ts';
import { memoryController, openStore, sqliteController } from '../index.ts';
import { controllerContract } from '../testing.ts';

describe.each(controllers)('%s', (_, controller) => {
  for (const { name, run } of controllerContract(() => controller)) test(name, run);
});

test('the contract passes a wrapper that names no image format', async () => {
  const wrapper = () => ({
    open: async (options) => ({ ...(await memoryController().open(options)) }),
  });
  const results = await Promise.allSettled(controllerContract(wrapper).map(({ run }) => run()));
  expect(results.filter(({ status }) => status === 'rejected')).toEqual([]);
});

test('the contract fails a controller that ignores the order', async () => {
  const careless = () => ({
    async open(options) {
      const database = await memoryController().open(options);
      return { ...database, ids: (plan) => database.ids(plan).sort() };
    },
  });
  const results = await Promise.allSettled(controllerContract(careless).map(({ run }) => run()));
  expect(results.map((result) => result.reason?.message)).toContainEqual(
    expect.stringContaining('Expected the ids'),
  );
});

test('a wrong .wasm gives a readable error, and a retry works', async () => {
  const wasm = await readFile(createRequire(import.meta.url).resolve('sql.js/dist/sql-wasm.wasm'));
  let answer;
  const server = createServer((_, response) => response.writeHead(answer ? 200 : 404).end(answer));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  const controller = sqliteController({
    wasmUrl: `http://127.0.0.1:${server.address().port}/x.wasm`,
  });
  for (const [body, cause] of [
    [undefined, 'answered 404'],
    ['<!doctype html>', 'an HTML page'],
    [wasm.subarray(0, 8), 'another build'],
  ]) {
    answer = body;
    await expect(openStore({ schema, controller })).rejects.toMatchObject({
      code: 'wasm-load-failed',
      message: expect.stringContaining(cause),
    });
  }
  answer = wasm;
  const { book } = await open({ controller });
  expect(book.get(book.create({ title: 'Works' })).title).toBe('Works');
});

test.each([
  ['Firefox', 'compile', 'call to WebAssembly.compile() blocked by CSP'],
  [
    'WebKit',
    'instantiate',
    "Refused to create a WebAssembly object because 'unsafe-eval' or 'wasm-unsafe-eval' is not an allowed source of script in the following Content Security Policy directive: \"default-src 'self'\".",
  ],
])('a policy that forbids WebAssembly is named, as %s reports it', async (_, step, message) => {
  const refusal = vi.spyOn(WebAssembly, step).mockRejectedValue(new Error(message));
  onTestFinished(() => refusal.mockRestore());
  const controller = sqliteController();
  for (let attempt = 0; attempt < 2; attempt++)
    await expect(openStore({ schema, controller })).rejects.toMatchObject({
      code: 'wasm-load-failed',
      message: expect.stringMatching(/Content Security Policy.*Add 'wasm-unsafe-eval'/),
    });
});
