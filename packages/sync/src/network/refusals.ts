import { offline, RequestError } from '../failures.ts';
import { decodeRefusal } from '../protocol/decode.ts';
import type { Bytes } from './bytes.ts';

/** A connection was stale, misdirected or too new, so a repeat on another may pass at once. */
export const REPEATABLE: readonly number[] = [408, 421, 425];
/** The network wants its own sign-in, which no token can give. */
const CAPTIVE = [407, 511];

/** What a proxy answers for a server that is down. From 520 on, the statuses are Cloudflare's. */
function isUnreachable(status: number): boolean {
  return [...REPEATABLE, 502, 503, 504].includes(status) || (status >= 520 && status <= 530);
}

export function badReply(base: string, fault: string, cause?: unknown): RequestError {
  const message = `The reply from ${base} ${fault}. Check that this is the sync server's address.`;
  return new RequestError('sync-bad-reply', message, { cause });
}

/** `Retry-After` gives seconds or a date. A date counts from the reply's own, where that shows. */
function retryAfterOf({ headers }: Response, now: number): number | undefined {
  const given = headers?.get('retry-after');
  if (!given) return undefined;
  const sent = Date.parse(headers.get('date') ?? '') || now;
  const wait = /^\d+$/.test(given) ? Number(given) * 1000 : Date.parse(given) - sent;
  return wait > 0 ? wait : undefined;
}

function classify(base: string, response: Response, body: Bytes | undefined): RequestError {
  const { status, redirected, url } = response;
  if (isUnreachable(status)) return offline(`the reply had status ${status}`);
  // `fetch` drops the token on the way to another origin, so a 401 from there says nothing of it.
  if (status === 401 && redirected && new URL(url).origin !== new URL(base).origin) {
    return badReply(base, `leads to ${new URL(url).origin}, where the token cannot follow`);
  }
  try {
    const refusal = body && decodeRefusal(body);
    if (refusal) return new RequestError(refusal.code, refusal.message);
  } catch {
    // A proxy or a gateway answered, in a form of its own.
  }
  if (status === 401) return new RequestError('sync-unauthorized', 'The token was not accepted.');
  if (status === 429) return new RequestError('sync-rate-limited', 'Too many requests were sent.');
  if (CAPTIVE.includes(status)) {
    const message = `The network asks for a sign-in of its own (status ${status}). Sign in to it in a browser.`;
    return new RequestError('sync-bad-reply', message);
  }
  return body ? badReply(base, `has status ${status}`) : offline('its reply was cut off');
}

/** The error for a reply that is no success. `body` is `undefined` if it did not arrive whole. */
export function refusalOf(
  base: string,
  response: Response,
  body: Bytes | undefined,
  now: number,
): RequestError {
  const details = { status: response.status, retryAfter: retryAfterOf(response, now) };
  return Object.assign(classify(base, response, body), details);
}
