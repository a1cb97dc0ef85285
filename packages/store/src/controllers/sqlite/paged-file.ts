/** A multiple of SQLite's page size, so that no read or write spans two chunks. */
const CHUNK = 64 * 1024;
/** How many chunks are copied between two pauses. */
const SLICE = 32;

/**
 * The bytes of the database file. sql.js would keep them in one array, which it copies whenever the
 * file grows, and again to export it. This stands in for that array, with the members that sql.js
 * uses: `slice` to take its own copy, and then `length`, `subarray` and `set`.
 */
export class PagedFile {
  private readonly chunks: Uint8Array[] = [];
  /** For each copy in progress, the chunks that it has yet to read, as they were when it began. */
  private readonly copies = new Set<(Uint8Array | undefined)[]>();
  private size: number;
  private isTaken = false;

  /** Takes over the image's memory. */
  constructor(image: Uint8Array = new Uint8Array()) {
    this.size = image.length;
    for (let at = 0; at < image.length; at += CHUNK)
      this.chunks.push(image.subarray(at, at + CHUNK));
  }

  /**
   * At first the file's size, and then the room in it. sql.js ignores an empty array, and SQLite
   * takes a file of one byte for an empty one.
   */
  get length(): number {
    return this.isTaken ? Infinity : Math.max(this.size, 1);
  }

  slice(): this {
    this.isTaken = true;
    return this;
  }

  subarray(start: number, end: number): Uint8Array {
    const from = start % CHUNK;
    return this.chunkAt(start, end - start).subarray(from, from + end - start);
  }

  set(bytes: ArrayLike<number>, start: number): void {
    const index = Math.floor(start / CHUNK);
    const chunk = this.chunkAt(start, bytes.length);
    for (const unread of this.copies)
      if (unread[index] === chunk) unread[index] = new Uint8Array(chunk);
    chunk.set(bytes, start % CHUNK);
    this.size = Math.max(this.size, start + bytes.length);
  }

  /** The file as it is now, whatever is written during the pauses. */
  async copy(pause: () => Promise<void>): Promise<Uint8Array> {
    const bytes = new Uint8Array(this.size);
    const unread: (Uint8Array | undefined)[] = this.chunks.slice();
    this.copies.add(unread);
    try {
      for (let index = 0; index < unread.length; index++) {
        if (index % SLICE === SLICE - 1) await pause();
        const at = index * CHUNK;
        bytes.set(unread[index]?.subarray(0, bytes.length - at) ?? [], at);
        unread[index] = undefined;
      }
      return bytes;
    } finally {
      this.copies.delete(unread);
    }
  }

  private chunkAt(start: number, length: number): Uint8Array {
    const index = Math.floor(start / CHUNK);
    const held = this.chunks[index];
    if (held && held.length >= (start % CHUNK) + length) return held;
    const whole = new Uint8Array(CHUNK);
    if (held) whole.set(held);
    return (this.chunks[index] = whole);
  }
}
