import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SignJWT } from 'jose';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../fixtures/devices.ts';
import { wire } from '../fixtures/wire.ts';
import { jwtVerifier } from './jwt.ts';

function createKey(kid?: string) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const sign = (expiry: string | number = '1h') =>
    new SignJWT({ sub: 'home', aud: 'notes' })
      .setProtectedHeader({ alg: 'ES256', kid })
      .setExpirationTime(expiry)
      .sign(privateKey);
  return { published: { ...publicKey.export({ format: 'jwk' }), kid }, sign };
}

/** A sync server that has accepted a token of its provider's first key. */
async function signedIn(first: ReturnType<typeof createKey>, timeout?: number) {
  const provider = {
    keys: [first.published],
    fetches: 0,
    answer: (response: ServerResponse): unknown =>
      response.end(JSON.stringify({ keys: provider.keys })),
  };
  const http = createServer(
    (_request, response) => (provider.fetches++, provider.answer(response)),
  );
  await once(http.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => http.close().closeAllConnections());
  const jwksUrl = `http://127.0.0.1:${(http.address() as AddressInfo).port}`;
  const authenticate = jwtVerifier({ jwksUrl, audience: 'notes' });
  const server = await serve({ authenticate, timeouts: { authenticate: timeout } });
  const statusOf = async (token: string | Promise<string>) =>
    (await wire(server, await token).send('POST', 'pull', '{"since":0}')).status;
  expect(await statusOf(first.sign())).toBe(200);
  return { provider, server, statusOf };
}

it.each([
  ['a new name', 'one', 'two'],
  ['the old name', 'one', 'one'],
  ['no name', undefined, undefined],
])('accepts a token of a key that was just published under %s', async (_name, before, after) => {
  const { provider, statusOf } = await signedIn(createKey(before));
  const next = createKey(after);
  provider.keys.push(next.published);
  expect(await statusOf(next.sign())).toBe(200);
});

it('refuses tokens of keys that were never published, and asks the provider for few of them', async () => {
  const { provider, statusOf } = await signedIn(createKey('one'));
  const tokens = await Promise.all(
    Array.from({ length: 30 }, (_, n) => createKey(n ? `${n}` : 'one').sign()),
  );
  expect(new Set(await Promise.all(tokens.map(statusOf)))).toEqual(new Set([401]));
  expect(provider.fetches).toBeLessThan(6);
});

it.each<[string, (response: ServerResponse) => unknown]>([
  ['fails', (response) => response.writeHead(500).end()],
  ['hangs up', (response) => response.destroy()],
  ['answers with a page', (response) => response.end('<html>')],
  ['lists no keys', (response) => response.end('{"keys":[]}')],
  ['never answers', () => {}],
])('signs nobody out while the provider %s, and still refuses bad tokens', async (_how, answer) => {
  const { provider, server, statusOf } = await signedIn(createKey('one'), 2500);
  provider.answer = answer;
  const next = createKey('two');
  const tokens = [next.sign(), next.sign(1), 'rubbish'];
  expect(await Promise.all(tokens.map(statusOf))).toEqual([503, 401, 401]);
  expect(server.failures).toHaveLength(1);
});
