import { KeelsonError } from '@keelson/errors';
import type { Live } from '@keelson/live';
import { messageOf, offline } from '../failures.ts';
import { encodeBearer } from '../protocol/headers.ts';
import type { SyncToken } from '../sync.ts';

/** How `fetch` says that it found no network, in Node, the browsers and React Native. */
const FETCH_MESSAGES =
  /fetch failed|to fetch|load failed|network (error|request|connection)|offline|^terminated$/i;
/** The names and codes with which sockets, HTTP clients and sign-in libraries say the same. */
const NETWORK_CODES =
  /network|offline|timeout|RetryableFetch|^Connection|^E(CONN|NET|HOST|NOTFOUND|TIMEDOUT|AI_AGAIN)/i;
const MOST_CAUSES = 4;

/** The token, as the value of an `Authorization` header. */
export interface Credentials {
  header(): Promise<string>;
  /** Gives up a header that was refused or never came, and says whether another can be had. */
  discard(header: Promise<string>): boolean;
}

function isNetworkError(error: unknown, depth = 0): boolean {
  if (typeof error !== 'object' || error === null || depth > MOST_CAUSES) return false;
  const { name, code, message, cause } = error as Record<string, unknown>;
  return (
    (name === 'TypeError' && FETCH_MESSAGES.test(String(message))) ||
    [name, code].some((word) => NETWORK_CODES.test(String(word))) ||
    isNetworkError(cause, depth + 1)
  );
}

export function createCredentials(token: SyncToken, online: Live<boolean>): Credentials {
  let current: Promise<string> | undefined;
  let refresh = false;

  async function ask(): Promise<string> {
    try {
      const text: unknown = typeof token === 'string' ? token : await token({ refresh });
      if (typeof text !== 'string' || text === '')
        throw new Error('The token is empty or not text.');
      return encodeBearer(text);
    } catch (cause) {
      if (!online.value || isNetworkError(cause)) throw offline('no token could be fetched', cause);
      const message = `No token for sync could be had: ${messageOf(cause)}`;
      throw new KeelsonError('sync-token-failed', message, { cause });
    }
  }

  return {
    header() {
      if (current) return current;
      const asked = (current = ask());
      asked.catch(() => current === asked && (current = undefined));
      return asked;
    },
    discard(header) {
      // Requests that fail together share one refresh.
      if (current === header) [current, refresh] = [undefined, true];
      return typeof token === 'function';
    },
  };
}
