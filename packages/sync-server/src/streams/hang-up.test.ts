import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, it, vi } from 'vitest';
import { serve } from '../fixtures/devices.ts';
import { wire } from '../fixtures/wire.ts';

it('keeps no stream for a client that hung up while its token was being checked', async () => {
  let accept: (account: string) => void;
  const checked = new Promise<string>((resolve) => (accept = resolve));
  const [authenticate, log] = [vi.fn(() => checked), vi.fn()];
  const server = await serve({ authenticate, log, limits: { streams: 1 } });
  const socket = connect(server.port, '127.0.0.1').resume();
  socket.write('POST /v1/stream HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer a\r\n\r\n');
  await vi.waitUntil(() => authenticate.mock.calls.length);
  await once(socket.end(), 'close');
  accept!('home');
  await vi.waitUntil(() => log.mock.calls.length);

  const reply = await wire(server).send('POST', 'events', '{}');
  expect(reply.status).toBe(200);
  await reply.body!.cancel();
});
