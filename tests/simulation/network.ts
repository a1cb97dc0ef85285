import type { SyncApp } from '@keelson/sync-server';
import type { Release } from './running/releases.ts';
import type { Life, World } from './world.ts';

type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/** The real server, behind a network that drops, repeats, delays and so reorders messages. */
export class Network {
  /** How often the server has lost its data. */
  wipes = 0;
  /** How many pushes tabs have begun. */
  pushes = 0;
  private servers: SyncApp[] = [];

  constructor(
    private readonly world: World,
    private readonly faultRate: number,
  ) {}

  /** Starts a server with an empty database, in place of the one before. */
  async startServer(release: Pick<Release, 'name' | 'server'>): Promise<void> {
    const { world } = this;
    world.note(`${release.name} server`);
    world.log(`An empty server starts, with ${release.name} code.`);
    const server = await release.server.openSyncApp({
      database: ':memory:',
      authenticate: (token) => token,
      onError: (error) => world.violations.push(error),
      platform: { now: () => world.now, random: world.random, setTimer: world.setTimer },
    });
    await this.replaceServer(server);
  }

  /** Leads all requests to a server, and closes the one before. */
  async replaceServer(server: SyncApp): Promise<void> {
    const previous = this.servers;
    this.servers = [server];
    this.wipes += previous.length;
    await previous[0]?.close();
  }

  async close(): Promise<void> {
    await this.servers[0]?.close();
  }

  /** The `fetch` of one tab. */
  reachedFrom(life: Life, isOnline: () => boolean): Fetch {
    const { world, faultRate } = this;
    return (url, { signal, ...init }) =>
      new Promise((resolve, reject) => {
        signal?.throwIfAborted();
        if (url.includes('/push')) this.pushes++;
        signal?.addEventListener('abort', () => reject(signal.reason));
        // Some losses are noticed at once, and some only by the client's own time-out.
        const lose = (): void => {
          if (world.random() < 0.2) return;
          life.setTimer(() => reject(new TypeError('fetch failed')), this.delay());
        };
        const deliver = async (): Promise<Response> =>
          (this.servers[0] as SyncApp).app.fetch(new Request(url, init));

        if (!isOnline() || world.strikes('dropped request', faultRate)) return lose();
        if (world.strikes('repeated request', faultRate)) {
          const repeat = (): void => void deliver().then(({ body }) => body?.cancel());
          world.setTimer(repeat, world.below(10_000));
        }
        world.setTimer(async () => {
          const response = await deliver();
          if (world.strikes('dropped reply', faultRate)) {
            await response.body?.cancel();
            return lose();
          }
          const body = response.body && this.relay(response.body, life, signal);
          life.setTimer(() => resolve(new Response(body, response)), this.delay());
        }, this.delay());
      });
  }

  private delay(): number {
    const { world } = this;
    return world.below(world.strikes('overtaken message', this.faultRate) ? 8000 : 40);
  }

  /** Passes a body on in order, late, and now and then not to its end. */
  private relay(body: ReadableStream, life: Life, signal?: AbortSignal | null): ReadableStream {
    const reader = body.getReader();
    const cancel = (): Promise<void> => reader.cancel();
    return new ReadableStream({
      start(controller) {
        signal?.addEventListener('abort', () => (controller.error(signal.reason), cancel()));
      },
      pull: async (controller) => {
        const { done, value } = await reader.read();
        if (done) return controller.close();
        await life.sleep(this.delay());
        if (!this.world.strikes('cut reply', this.faultRate / 2)) return controller.enqueue(value);
        controller.error(new TypeError('terminated'));
        await cancel();
      },
      cancel,
    });
  }
}
