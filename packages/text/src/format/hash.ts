/** A hash of 50 bits. It names stored things, so it must never change. It is not cryptographic. */
export function hash(text: string): number {
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    low = Math.imul(low ^ unit, 0x85ebca6b);
    high = Math.imul(high ^ unit, 0xc2b2ae35);
    low ^= low >>> 15;
    high ^= high >>> 13;
  }
  low = Math.imul(low ^ (high >>> 16), 0x27d4eb2f);
  high = Math.imul(high ^ (low >>> 16), 0x165667b1);
  return (high >>> 14) * 2 ** 32 + ((low ^ (low >>> 15)) >>> 0);
}

/** The hash as ten digits in base 36. */
export function hashName(text: string): string {
  return hash(text).toString(36).padStart(10, '0');
}
