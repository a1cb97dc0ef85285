import { decodeHashes, decodePullRequest } from '@keelson/sync/protocol';
import { Hono, type Context } from 'hono';
import type { Caller } from '../accounts/account.ts';
import type { Accounts, Body } from '../accounts/accounts.ts';
import type { SyncLimits } from '../options.ts';
import { refusal, tooLarge } from '../refusal.ts';
import { compressedJson, readBody, readBytes, uploadId, wholeNumber } from './bodies.ts';
import { callerOfLog, type Gated } from './gate.ts';

/**
 * The routes of a log, for requests that have passed the gate. `spaceOf` says whose it is: a space's,
 * or else the account's own.
 */
export function logRoutes(
  accounts: Accounts,
  limits: SyncLimits,
  spaceOf: (context: Context) => string | undefined,
): Hono<Gated> {
  const routes = new Hono<Gated>();
  const callerOf = (context: Context<Gated>): Caller => callerOfLog(context, spaceOf(context));

  /** No member of a space can add to the upload of another, or send it. */
  const ownUpload = (context: Context<Gated>, id: string): string =>
    spaceOf(context) === undefined ? id : `${context.var.caller.account}.${id}`;

  async function bodyOf(context: Context<Gated>, what: string, limit: number): Promise<Body> {
    const body = await readBody(context, what, limit);
    return body instanceof Uint8Array ? body : { ...body, id: ownUpload(context, body.id) };
  }

  routes.post('/pull', async (context) => {
    const request = decodePullRequest(await readBytes(context));
    return compressedJson(context, await accounts.pull(callerOf(context), request));
  });

  routes.post('/push', async (context) => {
    const body = await bodyOf(context, 'The push', limits.changeSetBytes);
    return context.json(await accounts.push(callerOf(context), body));
  });

  routes.put('/uploads/:id/:start', async (context) => {
    const upload = ownUpload(context, uploadId(context.req.param('id')));
    const start = wholeNumber(context.req.param('start'), 'start');
    const size = wholeNumber(context.req.query('size'), 'size');
    const limit = Math.max(limits.changeSetBytes, limits.blobBytes);
    if (size > limit) throw tooLarge('The upload', limit);
    const bytes = await readBytes(context);
    if (bytes.length === 0 || start + bytes.length > size) {
      throw refusal('sync-malformed', 'A part must hold bytes, and lie within its upload.');
    }
    await accounts.savePart(callerOf(context), { upload, start, bytes });
    return context.body(null, 204);
  });

  routes.post('/blobs/missing', async (context) => {
    const hashes = decodeHashes(await readBytes(context));
    return context.json({ hashes: await accounts.missingBlobs(callerOf(context), hashes) });
  });

  routes.put('/blobs/:hash{[0-9a-f]{64}}', async (context) => {
    const body = await bodyOf(context, 'The blob', limits.blobBytes);
    const hash = context.req.param('hash');
    return context.json(await accounts.saveBlob(callerOf(context), hash, body));
  });

  routes.get('/blobs/:hash{[0-9a-f]{64}}', async (context) => {
    const bytes = await accounts.readBlob(callerOf(context), context.req.param('hash'));
    if (!bytes) throw refusal('sync-not-found', 'The account or space has no such blob.');
    return context.body(bytes, 200, { 'content-type': 'application/octet-stream' });
  });

  return routes;
}
