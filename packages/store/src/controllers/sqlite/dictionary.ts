/** Han, kana and Hangul begin here. They use no spaces, so each character is a token. */
const IDEOGRAPHS = 0x2e80;
const ASCII = 0x80;
const EMPTY = -1;

function isLetter(code: number): boolean {
  return code < ASCII ? code >= 0x61 && code <= 0x7a : code < IDEOGRAPHS;
}

function mix(hash: number, code: number): number {
  return Math.imul(hash ^ code, 0x9e3779b1);
}

/** Cuts folded text into tokens. A token is any letters, and then one other character. */
export function tokensOf(text: string): string[] {
  const tokens: string[] = [];
  for (let at = 0, start = 0; at < text.length;) {
    if (!isLetter(text.charCodeAt(at++)) || at === text.length)
      tokens.push(text.slice(start, (start = at)));
  }
  return tokens;
}

/** Numbers the distinct tokens of some text. It makes no string for any of them. */
export class Dictionary {
  size = 0;
  private units = new Uint16Array(0);
  /** Token `n` lies in `units` from `starts[n]` to `starts[n + 1]`. */
  private starts = new Int32Array(1);
  /** A hash table of token numbers, at most three quarters full. */
  private slots = new Int32Array(256).fill(EMPTY);

  constructor() {
    // A digit or a sign by itself is the commonest token, and so is its own number.
    this.makeRoom(ASCII);
    for (let code = 0; code < ASCII; code++) {
      this.units[code] = code;
      this.starts[++this.size] = code + 1;
    }
  }

  /** How many more tokens it can number in 16 bits. */
  get room(): number {
    return 0x10000 - this.size;
  }

  /**
   * Writes the numbers of a text's tokens into `numbers` from `count` on, and gives the new count.
   * The text is folded, but for ASCII capitals, fits the `room`, and does not end in a letter.
   */
  number(text: string, numbers: Uint16Array, count: number): number {
    this.makeRoom(text.length);
    const { units } = this;
    // Each token is spelled out behind the last, where it stays if it proves to be new.
    let start = this.starts[this.size] as number;
    let end = start;
    let hash = 0;
    let written = count;
    for (let at = 0; at < text.length; at++) {
      let code = text.charCodeAt(at);
      if (code >= 0x41 && code <= 0x5a) code |= 0x20;
      units[end++] = code;
      hash = mix(hash, code);
      if (isLetter(code)) continue;
      numbers[written++] = end - start === 1 && code < ASCII ? code : this.add(hash, start, end);
      end = start = this.starts[this.size] as number;
      hash = 0;
    }
    return written;
  }

  /** The number of a whole token, or one that no token has. */
  numberOf(token: string): number {
    if (token.length === 1 && token.charCodeAt(0) < ASCII) return token.charCodeAt(0);
    this.makeRoom(token.length);
    const start = this.starts[this.size] as number;
    const end = start + token.length;
    for (let at = start; at < end; at++) this.units[at] = token.charCodeAt(at - start);
    return this.slots[this.slotOf(this.hashOf(start, end), start, end)] as number;
  }

  /** The numbers of the tokens that hold `part`: anywhere, or else at their start. */
  holding(part: string, anywhere: boolean): number[] {
    const { starts } = this;
    const units = this.units.subarray(0, starts[this.size]);
    const found: number[] = [];
    const first = part.charCodeAt(0);
    let token = 0;
    for (let at = units.indexOf(first); at >= 0; at = units.indexOf(first, at + 1)) {
      let length = 1;
      while (length < part.length && units[at + length] === part.charCodeAt(length)) length++;
      if (length < part.length) continue;
      while ((starts[token + 1] as number) <= at) token++;
      const end = starts[token + 1] as number;
      if (at + length <= end && (anywhere || at === starts[token])) found.push(token);
      at = end - 1;
    }
    return found;
  }

  /** Makes sure that this many more units fit, and as many more tokens. */
  private makeRoom(more: number): void {
    const { units, starts, size } = this;
    const needed = (starts[size] as number) + more;
    if (needed > units.length) (this.units = new Uint16Array(Math.ceil(needed * 1.25))).set(units);
    if (size + more >= starts.length)
      (this.starts = new Int32Array(Math.ceil((size + more + 1) * 1.25))).set(starts);
  }

  private add(hash: number, start: number, end: number): number {
    const slot = this.slotOf(hash, start, end);
    const known = this.slots[slot] as number;
    if (known !== EMPTY) return known;
    this.slots[slot] = this.size;
    this.starts[++this.size] = end;
    if (this.size > this.slots.length * 0.75) this.rehash();
    return this.size - 1;
  }

  private hashOf(start: number, end: number): number {
    let hash = 0;
    for (let at = start; at < end; at++) hash = mix(hash, this.units[at] as number);
    return hash;
  }

  /** The slot of the token that a run of `units` spells, or the empty one where it belongs. */
  private slotOf(hash: number, start: number, end: number): number {
    const { slots, starts, units } = this;
    const last = slots.length - 1;
    for (let slot = hash >>> Math.clz32(last); ; slot = (slot + 1) & last) {
      const token = slots[slot] as number;
      if (token === EMPTY) return slot;
      const shift = (starts[token] as number) - start;
      if (starts[token + 1] !== end + shift) continue;
      let at = start;
      while (at < end && units[at] === units[at + shift]) at++;
      if (at === end) return slot;
    }
  }

  private rehash(): void {
    this.slots = new Int32Array(this.slots.length * 2).fill(EMPTY);
    for (let token = ASCII; token < this.size; token++) {
      const start = this.starts[token] as number;
      const end = this.starts[token + 1] as number;
      this.slots[this.slotOf(this.hashOf(start, end), start, end)] = token;
    }
  }
}
