import { createLive, type Live } from '@keelson/live';
import { focusManager, onlineManager } from '@tanstack/query-core';

/** The world outside, as sync uses it. Tests and simulations pass their own. */
export interface SyncPlatform {
  fetch(url: string, init: RequestInit): Promise<Response>;
  /** The wall clock, in milliseconds since 1970. It dates `lastSyncedAt`, and reads `Retry-After`. */
  now(): number;
  /** A number from 0 up to 1. */
  random(): number;
  /** Calls `callback` after a delay, and returns how to cancel that. */
  setTimer(callback: () => void, milliseconds: number): () => void;
  /** Lets the page or process do other work, between the slices of a long job. */
  pause(): Promise<void>;
  /** While it is `false`, only `syncNow` and blobs use the network. */
  readonly online: Live<boolean>;
  /** Calls back when a waiting retry should happen at once, as on focus. Returns how to stop. */
  watchFocus(callback: () => void): () => void;
  /**
   * Opens a channel to all others of that name on this device, over which they share a stream.
   * It is a `BroadcastChannel` in a browser. Elsewhere it is `undefined`, and nothing is shared.
   */
  openChannel?(name: string, onMessage: (message: unknown) => void): SyncChannel | undefined;
}

/** A way to the other tabs of a device. It keeps messages in order, and does not echo them. */
export interface SyncChannel {
  post(message: unknown): void;
  close(): void;
}

const LARGE_BODY = 64 * 1024;

/** Chromium can hold a page for tens of milliseconds over a large body of bytes, but not a `Blob`. */
async function fetchWithoutBlocking(url: string, init: RequestInit): Promise<Response> {
  const { body } = init;
  const isLarge = body instanceof Uint8Array && body.length > LARGE_BODY;
  // React Native has no page, and cannot make a `Blob` of bytes.
  if (!isLarge || !('document' in globalThis)) return fetch(url, init);
  return fetch(url, { ...init, body: await new Response(body).blob() });
}

function openChannel(name: string, onMessage: (message: unknown) => void): SyncChannel | undefined {
  // The channel of Node, Bun and Deno has `unref`. One process there may stand for many devices.
  if (typeof BroadcastChannel === 'undefined' || 'unref' in BroadcastChannel.prototype) return;
  const channel = new BroadcastChannel(name);
  channel.onmessage = ({ data }) => onMessage(data);
  return { post: (message) => channel.postMessage(message), close: () => channel.close() };
}

/** Whether the browser is seen to reach a server over HTTP/2 or 3, where streams are not scarce. */
export function isMultiplexed(base: string): boolean {
  const origin = `${new URL(base).origin}/`;
  const entries = (globalThis.performance?.getEntries?.() ?? []) as PerformanceResourceTiming[];
  return entries.some((one) => one.name.startsWith(origin) && /^h[23]/.test(one.nextHopProtocol));
}

/** Calls back just before the browser freezes the page, and when it thaws. Returns how to stop. */
export function watchFreezing(callback: (isFrozen: boolean) => void): () => void {
  const page = globalThis.document as Document | undefined;
  const listener = ({ type }: Event): void => callback(type === 'freeze');
  for (const type of ['freeze', 'resume']) page?.addEventListener(type, listener);
  return () => ['freeze', 'resume'].forEach((type) => page?.removeEventListener(type, listener));
}

export function systemPlatform(): SyncPlatform {
  return {
    fetch: fetchWithoutBlocking,
    openChannel,
    now: () => Date.now(),
    random: () => (crypto.getRandomValues(new Uint32Array(1))[0] as number) / 2 ** 32,
    setTimer(callback, milliseconds) {
      const timer = setTimeout(callback, milliseconds);
      return () => clearTimeout(timer);
    },
    // Unlike a timer, a message is neither clamped nor throttled in a hidden tab. React Native
    // has only the timer.
    pause: () =>
      new Promise((resolve) => {
        if (typeof MessageChannel === 'undefined') return void setTimeout(resolve);
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => resolve(port1.close());
        port2.postMessage(undefined);
      }),
    online: createLive({
      read: () => onlineManager.isOnline(),
      watch: (changed) => onlineManager.subscribe(changed),
    }),
    watchFocus(callback) {
      const unsubscribe = focusManager.subscribe((focused) => focused && callback());
      // A page that was loaded offline counts as online, so only this tells of the network's return.
      globalThis.addEventListener?.('online', callback);
      return () => {
        unsubscribe();
        globalThis.removeEventListener?.('online', callback);
      };
    },
  };
}

/** Twelve random base-36 digits. */
export function randomId(platform: SyncPlatform): string {
  const half = (): string =>
    Math.floor(platform.random() * 36 ** 6)
      .toString(36)
      .padStart(6, '0');
  return half() + half();
}
