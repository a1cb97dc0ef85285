/** Remembers what was used lately, in two generations: far cheaper than an exact LRU list. */
export class Recent<Key, Value> {
  private young = new Map<Key, Value>();
  private old = new Map<Key, Value>();
  /** A write asks for the same row many times running. */
  private lastKey: Key | undefined;
  private lastValue: Value | undefined;

  constructor(
    private readonly size: number,
    private readonly forget?: (value: Value) => void,
  ) {}

  get(key: Key): Value | undefined {
    if (key === this.lastKey) return this.lastValue;
    const young = this.young.get(key);
    if (young !== undefined) {
      this.lastKey = key;
      return (this.lastValue = young);
    }
    const old = this.old.get(key);
    if (old === undefined) return undefined;
    this.old.delete(key);
    this.set(key, old);
    return old;
  }

  /** With `forget`, it is only for a key that `get` did not find. */
  set(key: Key, value: Value): void {
    this.lastKey = key;
    this.lastValue = value;
    this.young.set(key, value);
    if (this.young.size < this.size) return;
    if (this.forget) this.old.forEach(this.forget);
    this.old = this.young;
    this.young = new Map();
  }
}
