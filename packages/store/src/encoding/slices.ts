/** Copying or checking this many bytes takes a few milliseconds. */
export const SLICE_BYTES = 2 * 1024 * 1024;

/** Lets the page do other work. */
export type Pause = () => Promise<void>;

/** The offset of each slice of some bytes, with a pause between two. */
export async function* slicesOf(bytes: Uint8Array, pause: Pause): AsyncGenerator<number> {
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
    if (at > 0) await pause();
    yield at;
  }
}

/** Joins runs of bytes into one, with a pause after about every slice. */
export async function joinInSlices(runs: readonly Uint8Array[], pause: Pause): Promise<Uint8Array> {
  const joined = new Uint8Array(runs.reduce((sum, run) => sum + run.length, 0));
  let [end, pausedAt] = [0, 0];
  for (const run of runs) {
    for (let at = 0; at < run.length; at += SLICE_BYTES) {
      if (end - pausedAt >= SLICE_BYTES) {
        pausedAt = end;
        await pause();
      }
      const slice = run.subarray(at, at + SLICE_BYTES);
      joined.set(slice, end);
      end += slice.length;
    }
  }
  return joined;
}
