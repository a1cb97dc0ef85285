import { decodeHashes, decodePullRequest } from '@keelson/sync/protocol';
import { Hono } from 'hono';
import type { Accounts } from '../accounts/accounts.ts';
import type { SyncLimits } from '../options.ts';
import { refusal, tooLarge } from '../refusal.ts';
import type { Streams } from '../streams/streams.ts';
import { compressedJson, readBody, readBytes, uploadId, wholeNumber } from './bodies.ts';
import type { Gated } from './gate.ts';

/** The routes of version 1, for requests that have passed the gate. */
export function protocolRoutes(
  accounts: Accounts,
  streams: Streams,
  limits: SyncLimits,
): Hono<Gated> {
  const routes = new Hono<Gated>();

  routes.post('/pull', async (context) => {
    const request = decodePullRequest(await readBytes(context));
    return compressedJson(context, await accounts.pull(context.var.caller, request));
  });

  routes.post('/push', async (context) => {
    const body = await readBody(context, 'The push', limits.changeSetBytes);
    return context.json(await accounts.push(context.var.caller, body));
  });

  // POST, because a browser queues equal GET requests behind its cache, and a proxy may keep one.
  routes.post('/stream', (context) => {
    const { caller, stillAllowed } = context.var;
    return context.body(streams.open(caller.account, stillAllowed), 200, {
      'content-type': 'application/x-ndjson',
      'x-accel-buffering': 'no',
    });
  });

  routes.put('/uploads/:id/:start', async (context) => {
    const upload = uploadId(context.req.param('id'));
    const start = wholeNumber(context.req.param('start'), 'start');
    const size = wholeNumber(context.req.query('size'), 'size');
    const limit = Math.max(limits.changeSetBytes, limits.blobBytes);
    if (size > limit) throw tooLarge('The upload', limit);
    const bytes = await readBytes(context);
    if (bytes.length === 0 || start + bytes.length > size) {
      throw refusal('sync-malformed', 'A part must hold bytes, and lie within its upload.');
    }
    await accounts.savePart(context.var.caller, { upload, start, bytes });
    return context.body(null, 204);
  });

  routes.post('/blobs/missing', async (context) => {
    const hashes = decodeHashes(await readBytes(context));
    return context.json({ hashes: await accounts.missingBlobs(context.var.caller, hashes) });
  });

  routes.put('/blobs/:hash{[0-9a-f]{64}}', async (context) => {
    const body = await readBody(context, 'The blob', limits.blobBytes);
    const hash = context.req.param('hash');
    return context.json(await accounts.saveBlob(context.var.caller, hash, body));
  });

  routes.get('/blobs/:hash{[0-9a-f]{64}}', async (context) => {
    const bytes = await accounts.readBlob(context.var.caller, context.req.param('hash'));
    if (!bytes) throw refusal('sync-not-found', 'The account has no such blob.');
    return context.body(bytes, 200, { 'content-type': 'application/octet-stream' });
  });

  routes.all('*', () => {
    throw refusal('sync-not-found', 'The sync protocol has no such request.');
  });
  return routes;
}
