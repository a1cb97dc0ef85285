import { offline } from '../failures.ts';
import { PROTOCOL_LIMITS } from '../protocol/messages.ts';
import { joinBytes, splitLines, type Bytes } from './bytes.ts';
import type { Watchdog } from './watchdog.ts';

/** How long a request may go without progress. */
export const SILENCE = 2.5 * PROTOCOL_LIMITS.heartbeat;
/** Fewer bytes are no progress, or a reply that drips would hold up sync for ever. */
const PROGRESS_BYTES = 16 * 1024;
const OPENING_BRACE = 123;

/** React Native's `fetch` gives a reply only when it is whole, and with no stream to read. */
export function isStreamed(response: Response): boolean {
  return typeof response.body?.getReader === 'function';
}

/** Reads a reply of at most `limit` bytes. With `onLine`, it passes on each line, and keeps none. */
export async function readBody(
  response: Response,
  watchdog: Watchdog,
  { limit, onLine }: { limit: number; onLine?: (line: Uint8Array) => void },
): Promise<Bytes> {
  if (!isStreamed(response)) return new Uint8Array(await watchdog.guard(response.arrayBuffer()));
  const reader = (response.body as ReadableStream<Uint8Array>).getReader();
  const chunks: Uint8Array[] = [];
  let [size, sizeAtProgress] = [0, 0];
  function progress(): void {
    sizeAtProgress = size;
    watchdog.allow(SILENCE);
  }
  const take = onLine
    ? splitLines((line) => (progress(), onLine(line)))
    : (chunk: Uint8Array) => chunks.push(chunk);
  try {
    for (;;) {
      const { done, value } = await watchdog.guard(reader.read());
      if (done) return joinBytes(chunks);
      if ((size += value.length) > limit) throw offline('its reply does not end');
      if (!onLine && size - sizeAtProgress >= PROGRESS_BYTES) progress();
      take(value);
    }
  } catch (error) {
    reader.cancel().catch(() => {});
    throw error;
  }
}

/** Whether a body is only the start of a JSON object. A proxy can end one as if it were whole. */
export function isCutOff(body: Bytes): boolean {
  if (body[0] !== OPENING_BRACE) return false;
  try {
    JSON.parse(new TextDecoder().decode(body));
    return false;
  } catch {
    return true;
  }
}
