/** Charges an account, and says whether it is within the rate. A cost below 0 gives something back. */
export type RateLimit = (account: string, cost?: number) => boolean;

/** An account may spend `burstSeconds`' worth at once. */
export function createRateLimit(
  perSecond: number,
  now: () => number,
  burstSeconds = 10,
): RateLimit {
  const burst = Math.round(perSecond * burstSeconds);
  // In order of last use, so that buckets which have filled up again are found at the front.
  const buckets = new Map<string, { left: number; at: number }>();
  return (account, cost = 1) => {
    const at = now();
    for (const [key, bucket] of buckets) {
      if (at - bucket.at < burstSeconds * 1000) break;
      buckets.delete(key);
    }
    const bucket = buckets.get(account) ?? { left: burst, at };
    const left = Math.min(burst, bucket.left + (Math.max(at - bucket.at, 0) * perSecond) / 1000);
    const isWithin = left >= Math.min(cost, burst);
    buckets.delete(account);
    buckets.set(account, { left: isWithin ? left - cost : left, at });
    return isWithin;
  };
}
