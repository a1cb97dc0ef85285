import { checksum } from './checksum.ts';

/** The version of the stored format, and of the backup format. */
export const FORMAT = 1;
export const LINE_FEED = 0x0a;
/** Eight digits of checksum and a space. */
const PREFIX = 9;
const LONG_PIECE = 4096;

/** Makes a line of the pieces of some JSON: its checksum, a space, the JSON, and a line feed. */
export function sealJson(pieces: readonly string[]): Uint8Array {
  const encoder = new TextEncoder();
  let room: Uint8Array = new Uint8Array(
    pieces.reduce((sum, piece) => sum + piece.length * 1.25, 64) >>> 0,
  );
  let end = 0;
  function write(text: string): void {
    const { read, written } = encoder.encodeInto(text, room.subarray(end));
    end += written;
    if (read === text.length) return;
    room = concat([room, new Uint8Array(2 * room.length)]);
    write(text.slice(read));
  }
  // Long pieces are encoded by themselves. Joining them first would take as long again.
  let short = '00000000 ';
  for (const piece of pieces) {
    if (piece.length < LONG_PIECE) short += piece;
    else {
      write(short);
      write(piece);
      short = '';
    }
  }
  write(`${short}\n`);
  const line = room.slice(0, end);
  encoder.encodeInto(checksum(line.subarray(PREFIX, -1)), line);
  return line;
}

/** Makes a line of a value. */
export function seal(value: object): Uint8Array {
  return sealJson([JSON.stringify(value)]);
}

/** Whether a line is whole, and matches its checksum. */
export function isIntact(line: Uint8Array): boolean {
  return (
    line.at(-1) === LINE_FEED &&
    String.fromCharCode(...line.subarray(0, PREFIX)) === `${checksum(line.subarray(PREFIX, -1))} `
  );
}

/** The object in a line, or `undefined` when the line is damaged. */
export function unseal(line: Uint8Array): Record<string, unknown> | undefined {
  if (!isIntact(line)) return undefined;
  try {
    const value: unknown = JSON.parse(new TextDecoder().decode(line.subarray(PREFIX)));
    return typeof value === 'object' && value !== null
      ? (value as Record<string, unknown>)
      : undefined;
  } catch {
    return undefined;
  }
}

/** The line that starts at an offset. The last one may lack its line feed. */
export function lineAt(bytes: Uint8Array, offset: number): Uint8Array {
  return bytes.subarray(offset, bytes.indexOf(LINE_FEED, offset) + 1 || bytes.length);
}

/** Every line of some bytes. */
export function* linesOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let offset = 0; offset < bytes.length;) {
    const line = lineAt(bytes, offset);
    offset += line.length;
    yield line;
  }
}

/** Joins runs of bytes into one. */
export function concat(runs: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(runs.reduce((sum, run) => sum + run.length, 0));
  let offset = 0;
  for (const run of runs) {
    joined.set(run, offset);
    offset += run.length;
  }
  return joined;
}
