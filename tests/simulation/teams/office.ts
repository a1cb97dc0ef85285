import { ok } from 'node:assert';
import type { ChangeSet } from '@keelson/store/changes';
import type { SyncApp } from '@keelson/sync-server';
import type { Member, PullReply, Role } from '@keelson/sync/protocol';
import type { Network } from '../network.ts';
import type { Release } from '../running/releases.ts';
import type { World } from '../world.ts';
import { forbiddenIn, rule } from './board.ts';

export const SPACE = 'team';
/** The owner who has no device, so that every other account can lose its role. */
const KEEPER = 'keeper';

/** The board starts with a card that nobody touches. */
const WELCOME: ChangeSet = {
  changes: [
    {
      op: 'create',
      clock: '1'.padStart(23, '0'),
      entity: 'card',
      records: [['welcome', { title: 'Welcome' }]],
    },
  ],
};

interface Backup {
  readonly members: readonly Member[];
  readonly pages: readonly ChangeSet[];
}

class RuleFailure extends Error {}

/** The server's side of a run: its rule, its members, its backups, and what it has stored. */
export class Office {
  /** The role that each account has now. */
  readonly roles = new Map<string, Role>();
  /** The receipts that the present database holds, and those that any has held. */
  readonly stored = new Set<string>();
  readonly everStored = new Set<string>();
  restores = 0;
  private backup: Backup;
  private server: SyncApp | undefined;

  constructor(
    private readonly world: World,
    private readonly network: Network,
    private readonly release: Release,
    members: readonly Member[],
  ) {
    this.backup = { members, pages: [WELCOME] };
  }

  /** Starts a server with the latest backup, in place of the one before. */
  async restore(): Promise<void> {
    const { world } = this;
    if (this.server) this.restores++;
    const stored = new Set<string>();
    const server: SyncApp = await this.release.server.openSyncApp({
      database: ':memory:',
      authenticate: (token) => token,
      timeouts: { validate: 3_600_000 },
      platform: { now: () => world.now, random: world.random, setTimer: world.setTimer },
      onError: (error) => error instanceof RuleFailure || world.violations.push(error),
      validate: async (transaction) => {
        if (transaction.account === KEEPER) return undefined;
        if (world.strikes('slow rule', 0.1))
          await new Promise<void>((resolve) => world.setTimer(resolve, world.below(300)));
        if (world.strikes('rule that threw', 0.03)) throw new RuleFailure();
        return rule(transaction);
      },
      onCommit: ({ account = '', records }) => {
        const isCurrent = this.server === server && account !== KEEPER;
        if (isCurrent && (this.roles.get(account) ?? 'reader') === 'reader')
          world.violations.push(new Error(`A write of ${account} was stored without the role.`));
        for (const { entity, id } of records) {
          if (entity !== 'receipt') continue;
          this.everStored.add(id);
          (this.server === server ? this.stored : stored).add(id);
        }
      },
    });
    const { members, pages } = this.backup;
    await server.spaces.create({ id: SPACE, name: 'Team', owner: KEEPER });
    for (const { account, role } of members) await server.spaces.add(SPACE, account, role);
    await call(server, 'push', { changeSets: pages });
    this.server = server;
    this.stored.clear();
    for (const id of stored) this.stored.add(id);
    this.roles.clear();
    for (const { account, role } of members) this.roles.set(account, role);
    await this.network.replaceServer(server);
  }

  async takeBackup(): Promise<void> {
    const members = Array.from(this.roles, ([account, role]) => ({ account, role }));
    this.backup = { members, pages: await this.read() };
  }

  async setRole(account: string, role: Role | undefined): Promise<void> {
    const { spaces } = this.server as SyncApp;
    // A commit is checked against `roles` a moment after it is made.
    if (role && role !== 'reader') this.roles.set(account, role);
    if (role) await spaces.add(SPACE, account, role);
    else await spaces.remove(SPACE, account);
    await new Promise(setImmediate);
    if (role) this.roles.set(account, role);
    else this.roles.delete(account);
  }

  /** All that the server holds. It throws if any of that is forbidden. */
  async read(): Promise<ChangeSet[]> {
    const page = (await call(this.server as SyncApp, 'pull', { since: 0 })) as PullReply;
    ok(!page.next, 'A run has outgrown one page.');
    const found = forbiddenIn([page.changeSet]);
    ok(found.length === 0, `The server has stored a refused write: ${found.join(', ')}.`);
    return [page.changeSet];
  }
}

async function call({ app }: SyncApp, path: string, message: object): Promise<unknown> {
  const [headers, body] = [{ authorization: `Bearer ${KEEPER}` }, JSON.stringify(message)];
  const url = `/v1/spaces/${SPACE}/${path}`;
  const response = await app.request(url, { method: 'POST', headers, body });
  ok(response.ok, `The keeper's ${path} failed with status ${response.status}.`);
  return response.json();
}
