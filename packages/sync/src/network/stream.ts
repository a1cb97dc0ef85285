import { offline, timedOut } from '../failures.ts';
import type { SyncPlatform } from '../platform.ts';
import { createJob, LONGEST_RETRY_AFTER } from './job.ts';
import type { Call, Transport } from './transport.ts';

/** The request that opens a stream. */
export type StreamCall = Pick<Call, 'path' | 'account' | 'body'>;

/** A reply that does not end. It knows no store, and connects again whenever it is cut off. */
export interface Stream {
  /** Opens the stream, and again whenever the target is another. `null` closes it. */
  listen(target: string | null): void;
  /** Ends the wait before the next attempt to connect. */
  hurry(): void;
  close(): Promise<void>;
}

export interface StreamListener {
  call(): StreamCall;
  onLine(line: Uint8Array): void;
  /** Follows the first line, which shows that lines get through. */
  onOpen(): void;
  /** Follows each attempt to connect, unless `listen` ended it. */
  onClose(wasOpen: boolean): void;
}

export function createStream(
  transport: Transport,
  platform: SyncPlatform,
  listener: StreamListener,
): Stream {
  let wanted: string | null = null;
  let wasSilent = false;

  const job = createJob(platform, async (signal) => {
    if (wanted === null || !transport.canStream()) return;
    let open = false;
    const onLine = (line: Uint8Array): void => {
      if (signal.aborted) return;
      listener.onLine(line);
      if (open) return;
      open = true;
      job.succeeded();
      listener.onOpen();
    };
    try {
      await transport.send({ method: 'POST', ...listener.call(), signal, onLine }, () => {});
      throw offline('it ended the stream');
    } catch (error) {
      // Twice without a line suggests a proxy that holds replies back, which will not change soon.
      const isSilent = !open && timedOut(error);
      if (isSilent && wasSilent) error.retryAfter = LONGEST_RETRY_AFTER;
      wasSilent = isSilent;
      throw error;
    } finally {
      if (!signal.aborted) listener.onClose(open);
    }
  });

  function listen(target: string | null): void {
    if (target === wanted) return;
    wanted = target;
    void job.cancel();
    job.enable(target !== null);
    job.request();
  }

  return { listen, hurry: job.hurry, close: () => (listen(null), job.cancel()) };
}
