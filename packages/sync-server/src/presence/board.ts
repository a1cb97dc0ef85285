import type { Json, Peer } from '@keelson/sync/protocol';

/** What one stream says of one peer. Without `state`, it takes that back. */
export interface Claim {
  readonly stream: string;
  /** The key of the log. */
  readonly log: string;
  readonly account: string;
  readonly peer: string;
  readonly state?: Json;
}

/** Who is present in each log, by the claims of all processes. */
export interface Board {
  /** Takes claims in, and tells the watchers of each log what that changed. */
  apply(claims: Iterable<Claim>): void;
  peers(log: string): Peer[];
  /** The watchers of a log are given the same list. Returns how to stop. */
  watch(log: string, watcher: (changed: readonly Peer[]) => void): () => void;
}

/** Names a claim among those of all streams. */
export function claimKey({ stream, log, peer }: Claim): string {
  return `${stream} ${log} ${peer}`;
}

export function withdrawn(claim: Claim): Claim {
  return { ...claim, state: undefined };
}

export function sameState(a: Claim | undefined, b: Claim): boolean {
  return JSON.stringify(a?.state) === JSON.stringify(b.state);
}

function shown({ account, peer, state }: Claim): Peer {
  return { account, peer, state };
}

export function createBoard(): Board {
  /** By log and peer. While a device changes streams, a peer has two claims, and the later counts. */
  const logs = new Map<string, Map<string, Claim[]>>();
  const watchers = new Map<string, Set<(changed: readonly Peer[]) => void>>();

  /** Gives the peer, if it looks different afterwards. */
  function take(claim: Claim): Peer | undefined {
    const peers = logs.get(claim.log) ?? new Map<string, Claim[]>();
    const key = `${claim.peer} ${claim.account}`;
    const before = peers.get(key) ?? [];
    // A claim that is only repeated must not pass that of a newer stream.
    if (before.some((held) => held.stream === claim.stream && sameState(held, claim))) return;
    const after = before.filter(({ stream }) => stream !== claim.stream);
    if (claim.state !== undefined) after.push(claim);
    if (after.length > 0) peers.set(key, after);
    else peers.delete(key);
    if (peers.size > 0) logs.set(claim.log, peers);
    else logs.delete(claim.log);
    const latest = after.at(-1) ?? claim;
    return sameState(before.at(-1), latest) ? undefined : shown(latest);
  }

  return {
    apply(claims) {
      const changes = new Map<string, Peer[]>();
      for (const claim of claims) {
        const peer = take(claim);
        if (!peer || !watchers.has(claim.log)) continue;
        if (!changes.get(claim.log)?.push(peer)) changes.set(claim.log, [peer]);
      }
      for (const [log, changed] of changes) {
        for (const watcher of watchers.get(log) ?? []) watcher(changed);
      }
    },
    peers: (log) => [...(logs.get(log)?.values() ?? [])].flatMap((all) => all.slice(-1).map(shown)),
    watch(log, watcher) {
      const all = watchers.get(log) ?? new Set();
      watchers.set(log, all.add(watcher));
      return () => {
        if (all.delete(watcher) && all.size === 0) watchers.delete(log);
      };
    },
  };
}
