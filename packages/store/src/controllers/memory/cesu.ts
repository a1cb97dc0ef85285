// Text is held as CESU-8, which is UTF-8 with each half of a surrogate pair encoded by itself. So a
// lone surrogate survives, and the bytes sort and match exactly as UTF-16 code units do.

/** No code unit takes more bytes than this. */
export const MOST_BYTES = 3;

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** Writes a text into `bytes` from `at`, and gives where it ends. */
export function encodeInto(text: string, bytes: Uint8Array, at: number): number {
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit < 0x80) {
      bytes[at++] = unit;
      continue;
    }
    if (unit < 0x800) {
      bytes[at++] = 0xc0 | (unit >> 6);
    } else {
      bytes[at++] = 0xe0 | (unit >> 12);
      bytes[at++] = 0x80 | ((unit >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (unit & 0x3f);
  }
  return at;
}

export function encode(text: string): Uint8Array {
  const bytes = new Uint8Array(MOST_BYTES * text.length);
  return bytes.slice(0, encodeInto(text, bytes, 0));
}

export function decode(bytes: Uint8Array, start: number, end: number): string {
  const quick = utf8.decode(bytes.subarray(start, end));
  // The platform's decoder puts this character in place of a surrogate.
  if (!quick.includes('\ufffd')) return quick;
  let text = '';
  for (let at = start; at < end;) {
    const units: number[] = [];
    while (at < end && units.length < 4096) {
      let unit = bytes[at++] as number;
      if (unit >= 0xe0) unit = ((unit & 0x0f) << 6) | ((bytes[at++] as number) & 0x3f);
      else if (unit >= 0x80) unit &= 0x1f;
      else {
        units.push(unit);
        continue;
      }
      units.push((unit << 6) | ((bytes[at++] as number) & 0x3f));
    }
    text += String.fromCharCode(...units);
  }
  return text;
}
