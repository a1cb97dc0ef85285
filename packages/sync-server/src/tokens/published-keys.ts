import { setTimeout as sleep } from 'node:timers/promises';
import { createRemoteJWKSet, type JWTVerifyGetKey } from 'jose';

/** A key that the provider has withdrawn is trusted for this long at most. */
const LIFETIME = 10 * 60_000;
/** However many tokens name unknown keys, the provider is asked no more often than this. */
const FETCH_INTERVAL = 1000;

/** The keys that tokens are checked against. */
export interface Keys {
  readonly find: JWTVerifyGetKey;
  /** Resolves once the keys are no older than `time`, a reading of `performance.now()`. */
  readonly update?: (time: number) => Promise<void>;
}

/** The keys that an identity provider publishes. Both functions reject when it cannot be read. */
export function publishedKeys(url: URL): Keys {
  const remote = createRemoteJWKSet(url, { cooldownDuration: Infinity, cacheMaxAge: Infinity });
  let [askedAt, currentAt] = [-Infinity, -Infinity];
  let fetching: Promise<void> | undefined;

  async function fetchKeys(): Promise<void> {
    await sleep(Math.max(askedAt + FETCH_INTERVAL - performance.now(), 0));
    askedAt = performance.now();
    await remote.reload();
    if (!remote.jwks()?.keys.some(({ kty }) => kty)) {
      currentAt = -Infinity;
      throw new Error('The identity provider published no keys.');
    }
    currentAt = askedAt;
  }

  async function update(time: number): Promise<void> {
    while (currentAt < time) await (fetching ??= fetchKeys().finally(() => (fetching = undefined)));
  }

  return {
    update,
    async find(header, token) {
      await update(performance.now() - LIFETIME);
      return remote(header, token);
    },
  };
}
