export type Bytes = Uint8Array<ArrayBuffer>;

const LINE_FEED = 10;

export function encodeText(text: string): Bytes {
  return new TextEncoder().encode(text);
}

export function encodeJson(value: unknown): Bytes {
  return encodeText(JSON.stringify(value));
}

export function sizeOf(chunks: readonly Uint8Array[]): number {
  return chunks.reduce((size, chunk) => size + chunk.length, 0);
}

export function joinBytes(chunks: readonly Uint8Array[]): Bytes {
  const joined = new Uint8Array(sizeOf(chunks));
  let offset = 0;
  for (const chunk of chunks) {
    joined.set(chunk, offset);
    offset += chunk.length;
  }
  return joined;
}

/** Gives the bytes of some chunks in parts of one size, and then the rest. Each is made on demand. */
export function* partsOf(chunks: readonly Bytes[], size: number): Generator<Bytes, undefined> {
  let begun: Bytes[] = [];
  let room = size;
  for (let rest of chunks) {
    while (rest.length >= room) {
      yield joinBytes([...begun, rest.subarray(0, room)]);
      [rest, begun, room] = [rest.subarray(room), [], size];
    }
    begun.push(rest);
    room -= rest.length;
  }
  if (room < size) yield joinBytes(begun);
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

/** Gives a function that takes chunks, cut anywhere, and passes on each line that is whole. */
export function splitLines(onLine: (line: Uint8Array) => void): (chunk: Uint8Array) => void {
  let begun: Uint8Array[] = [];
  return (chunk) => {
    let start = 0;
    for (let end; (end = chunk.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      const line = joinBytes([...begun, chunk.subarray(start, end)]);
      begun = [];
      if (line.length > 0) onLine(line);
    }
    if (start < chunk.length) begun.push(chunk.subarray(start));
  };
}
