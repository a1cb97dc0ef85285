import { HEADERS } from '@keelson/sync/protocol';
import type { Context, MiddlewareHandler } from 'hono';
import { invalidOption, type SyncAppOptions } from '../options.ts';
import { refusal } from '../refusal.ts';

function isOwn(context: Context, origin: string): boolean {
  // Behind a proxy the Host header may be another, but the browser knows.
  const site = context.req.header('sec-fetch-site');
  return site ? site === 'same-origin' : origin === new URL(context.req.url).origin;
}

function toPredicate(allowed: SyncAppOptions['allowedOrigins'] = []): (origin: string) => boolean {
  if (typeof allowed === 'function') return allowed;
  if (!Array.isArray(allowed))
    throw invalidOption('"allowedOrigins" must be a list or a function.');
  const origins = new Set(
    allowed.map((given: string) => {
      const url = URL.canParse(given) ? new URL(given) : undefined;
      if (!url?.host || url.host.includes('*') || !['', '/'].includes(url.pathname)) {
        throw invalidOption(
          `"${given}" is not an origin. Name each one in full, such as "https://app.example".`,
        );
      }
      // Unlike `origin`, this also holds for the schemes of app shells, such as capacitor://.
      return `${url.protocol}//${url.host}`;
    }),
  );
  return (origin) => origins.has(origin);
}

/** Lets in programs, the server's own pages and the named origins. It answers preflights. */
export function guardOrigins(allowed: SyncAppOptions['allowedOrigins']): MiddlewareHandler {
  const isAllowed = toPredicate(allowed);
  return async (context, next) => {
    const origin = context.req.header('origin');
    if (origin === undefined || isOwn(context, origin)) return next();
    if (!isAllowed(origin)) {
      throw refusal('sync-origin-refused', `The origin ${origin} is not in "allowedOrigins".`);
    }
    context.header('access-control-allow-origin', origin);
    context.header('access-control-expose-headers', 'retry-after');
    // A page can then see whether it speaks HTTP/2, where it need not ration connections.
    context.header('timing-allow-origin', origin);
    context.header('vary', 'origin');
    if (context.req.method !== 'OPTIONS') return next();
    const headers = ['authorization', 'content-type', ...Object.values(HEADERS)];
    return context.body(null, 204, {
      'access-control-allow-methods': 'GET, POST, PUT',
      'access-control-allow-headers': headers.join(', '),
      'access-control-max-age': '7200',
    });
  };
}
