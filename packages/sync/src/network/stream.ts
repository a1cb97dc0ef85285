import { offline, timedOut } from '../failures.ts';
import type { SyncPlatform } from '../platform.ts';
import { decodeFrame } from '../protocol/decode.ts';
import type { Frame } from '../protocol/messages.ts';
import { createJob, LONGEST_RETRY_AFTER } from './job.ts';
import type { Transport } from './transport.ts';

/** The server's news of an account. It knows no store, and connects again whenever it ends. */
export interface Stream {
  /** Says whose frames are wanted. `null` closes the stream. */
  listen(account: string | null): void;
  /** Ends the wait before the next attempt to connect. */
  hurry(): void;
  close(): Promise<void>;
}

export interface StreamListener {
  onFrame(frame: Frame, account: string): void;
  /** Follows the first frame, which shows that frames get through. */
  onOpen(): void;
  /** Follows each attempt to connect. */
  onClose(): void;
}

export function createStream(
  transport: Transport,
  platform: SyncPlatform,
  listener: StreamListener,
): Stream {
  let wanted: string | null = null;
  let wasSilent = false;

  const job = createJob(platform, async (signal) => {
    const account = wanted;
    if (!account || !transport.canStream()) return;
    let open = false;
    const onLine = (line: Uint8Array): void => {
      listener.onFrame(decodeFrame(line), account);
      if (open) return;
      open = true;
      job.succeeded();
      listener.onOpen();
    };
    try {
      await transport.send({ method: 'POST', path: 'stream', account, signal, onLine }, () => {});
      throw offline('it ended the stream');
    } catch (error) {
      // Twice without a frame suggests a proxy that holds replies back, which will not change soon.
      const isSilent = !open && timedOut(error);
      if (isSilent && wasSilent) error.retryAfter = LONGEST_RETRY_AFTER;
      wasSilent = isSilent;
      throw error;
    } finally {
      listener.onClose();
    }
  });

  function listen(account: string | null): void {
    if (account === wanted) return;
    wanted = account;
    void job.cancel();
    job.enable(account !== null);
    job.request();
  }

  return { listen, hurry: job.hurry, close: () => (listen(null), job.cancel()) };
}
