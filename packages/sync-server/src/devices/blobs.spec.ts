import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { expect, test } from '@playwright/test';
import { servePage } from '../../../../tooling/serve-page.ts';
import { startGateway } from '../fixtures/gateway.ts';
import { runServer } from '../fixtures/server-process.ts';
import { creating, wire } from '../fixtures/wire.ts';

test('a push passes the slow reads of many blobs, over the six connections of HTTP/1.1', async ({
  page,
  context,
}) => {
  const site = await servePage(fileURLToPath(new URL('../fixtures/page', import.meta.url)));
  const args = ['--port', '0', '--database', ':memory:', '--origins', site.url];
  const server = await runServer(args, { KEELSON_SYNC_TOKEN: 'home' });
  const gateway = await startGateway(server);
  try {
    for (let size = 1; size <= 20; size++) {
      const bytes = new Uint8Array(size);
      const hash = createHash('sha256').update(bytes).digest('hex');
      await wire(server).send('PUT', `blobs/${hash}`, bytes);
      const fields = { title: 'photo', picture: { hash, size, type: '' } };
      await wire(server).push(creating(`${size}`, 1, fields));
    }
    const held: (() => void)[] = [];
    gateway.intercept = ({ method }, _reply, pass) => (method === 'GET' ? held.push(pass) : pass());
    await page.goto(`${site.url}?server=${gateway.url}`);
    await expect(page.getByRole('status')).toHaveText('idle leader connected');
    await page.getByRole('button', { name: 'Read the pictures' }).click();
    await expect.poll(() => held.length).toBeGreaterThanOrEqual(3);

    await page.getByLabel('Title').fill('urgent');
    await page.getByLabel('Title').press('Enter');
    await expect.poll(async () => JSON.stringify(await wire(server).pull())).toContain('urgent');
    expect(held).toHaveLength(3);

    // A second tab takes the last connections. The first that comes free goes to the push.
    const second = await context.newPage();
    await second.goto(`${page.url()}#backwards`);
    await expect(second.getByRole('status')).toHaveText(/connected/);
    await second.getByRole('button').click();
    await expect.poll(() => held.length).toBe(5);
    const asked = context.waitForEvent('request', (request) => request.url().endsWith('push'));
    await page.getByLabel('Title').fill('crowded');
    await page.getByLabel('Title').press('Enter');
    await asked;
    held.shift()!();
    await expect.poll(async () => JSON.stringify(await wire(server).pull())).toContain('crowded');

    gateway.intercept = (_asked, _reply, pass) => pass();
    for (const pass of held) pass();
    await expect(page.getByRole('button')).toHaveText('210 bytes');
  } finally {
    gateway.close();
    await server.end('SIGTERM');
    await site.close();
  }
});
