import type { KeelsonError } from '@keelson/errors';
import { hasCode, throwIfAborted } from '../failures.ts';
import type { Frame } from '../protocol/messages.ts';
import type { RoundContext } from './context.ts';
import { isBehind, Superseded, type Cursor } from './cursor.ts';
import { createInbox } from './inbox.ts';
import { createPull } from './pull.ts';
import { createPush } from './push.ts';

/** More than this in one round means that the address leads to several unrelated databases. */
const MOST_RESTARTS = 3;

/**
 * A round gives a device and the server what each lacks. Rounds of several tabs may overlap, or stall at
 * any step: merging is idempotent, and the cursor moves only from the value that a step started at.
 */
export interface Rounds {
  run(signal: AbortSignal): Promise<void>;
  /** Makes the next round ask the server, even if it knows of nothing new. */
  requestPull(): void;
  receive(frame: Frame, account: string): void;
}

export function createRounds(context: RoundContext): Rounds {
  const { replica, cursors, platform } = context;
  const inbox = createInbox();
  const pull = createPull(context, (role) => (isReader = role === 'reader'));
  const push = createPush(context);
  let mustPull = true;
  let isReader = false;

  async function applyFrames(cursor: Cursor): Promise<Cursor> {
    const { changeSets, reached, incomplete } = inbox.take(cursor);
    mustPull ||= incomplete;
    if (!reached) return cursor;
    if (changeSets.length > 0) await replica.merge(changeSets);
    return cursors.advance(cursor, { seen: reached, since: reached.seq, syncedAt: platform.now() });
  }

  async function run(signal: AbortSignal): Promise<void> {
    let cursor: Cursor;
    let refused: KeelsonError | undefined;

    async function pullAll(): Promise<void> {
      mustPull = false;
      cursor = await pull(cursor, signal);
      inbox.passed(cursor.seen);
    }

    async function pushAll(release: boolean): Promise<void> {
      cursor = await push(cursor, {
        signal,
        release,
        isReader,
        onRefused: (error) => (refused ??= error),
        onAcknowledged(reached) {
          cursor = reached;
          inbox.passed(reached.seen);
        },
      });
    }

    async function exchange(): Promise<void> {
      cursor = await applyFrames(cursor);
      const pulling = mustPull || isBehind(cursor);
      try {
        if (pulling) await pullAll();
      } catch (error) {
        // What cannot be pulled must not keep this device's own writes from a safe place.
        if (cursor.seen && hasCode(error, 'sync-bad-reply', 'sync-server-failed')) {
          await pushAll(false);
        }
        throw error;
      }
      await pushAll(pulling);
      if (isBehind(cursor)) await pullAll();
    }

    async function attempt(restart: boolean): Promise<void> {
      throwIfAborted(signal);
      cursor = await cursors.read();
      if (restart) cursor = await cursors.restart(cursor);
      await exchange();
    }

    for (let restarts = 0, restart = false; ;) {
      try {
        await attempt(restart);
        break;
      } catch (error) {
        mustPull = true;
        if (error instanceof Superseded) restart = false;
        else if (hasCode(error, 'sync-history-changed') && restarts++ < MOST_RESTARTS)
          restart = true;
        else throw error;
      }
    }
    if (refused) throw refused;
  }

  return { run, requestPull: () => void (mustPull = true), receive: inbox.add };
}
