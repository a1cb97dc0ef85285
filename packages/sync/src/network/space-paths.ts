import { hasCode, RequestError } from '../failures.ts';
import type { Transport } from './transport.ts';

/** Tells a server that has no spaces by its answer to their paths. */
export function withSpaces(transport: Transport): Transport {
  return {
    ...transport,
    send: (call, decode) =>
      transport.send(call, decode).catch((cause: unknown) => {
        // Only blobs are read with GET, and one of those may be missing on any server.
        const isOfSpaces = call.path.startsWith('spaces/') && call.method !== 'GET';
        if (!isOfSpaces || !hasCode(cause, 'sync-not-found')) throw cause;
        const message = 'This sync server has no spaces. Upgrade @keelson/sync-server to use them.';
        throw new RequestError('sync-spaces-unsupported', message, { cause });
      }),
  };
}

/** Leads every call to the log of a space, in place of the account's own. */
export function inSpace(transport: Transport, space: string): Transport {
  return {
    ...transport,
    send: (call, decode) =>
      transport.send({ ...call, path: `spaces/${space}/${call.path}` }, decode),
  };
}
