import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect } from '@keelson/sync';
import { startPostgres } from '../src/fixtures/postgres.ts';
import { runServer, type ServerProcess } from '../src/fixtures/server-process.ts';
import { measure, type Plan, type Result, type Seat } from './measure.ts';

const RULES = fileURLToPath(new URL('./rules.js', import.meta.url));

export interface Setting {
  readonly servers: number;
  readonly postgres: boolean;
  readonly validate: boolean;
  /** Whether each client is an account in a space, or a device of an account. */
  readonly spaces: boolean;
}

/** Has the first of each `size` accounts create a space, and the others join it. */
async function formSpaces(url: string, tokens: string[], size: number): Promise<Seat[]> {
  const seats: Seat[] = [];
  let [space, code] = ['', ''];
  for (const token of tokens) {
    const { spaces, close } = connect({ url, token });
    if (seats.length % size === 0) {
      space = (await spaces.create({ name: token })).id;
      code = (await spaces.invite(space, { role: 'writer' })).code;
    } else await spaces.join(code);
    await close();
    seats.push({ token, space });
  }
  return seats;
}

function print(plan: Plan, setting: Setting, result: Result): void {
  console.table({
    machine: `${cpus().length} × ${cpus()[0]?.model}, Node ${process.versions.node}`,
    server: `${setting.servers} on ${setting.postgres ? 'PostgreSQL' : 'SQLite'}`,
    validate: setting.validate ? 'on' : 'off',
    clients: `${plan.clients}, ${plan.devices} to ${setting.spaces ? 'a space' : 'an account'}`,
    'changes a second': result.changesPerSecond,
    arrivals: `${result.arrived} of ${result.expected}`,
    'CPU of the clients (%)': result.clientsCpu,
    errors: result.errors.length,
  });
  console.log('Milliseconds from write to arrival:');
  console.table({ 'all clients': result.all, 'whole stores': result.stores });
  for (const error of result.errors.slice(0, 3)) console.error(error);
}

/** Measures servers on a new database, and prints the result. A change that is lost fails the process. */
export async function runTrial(plan: Plan, setting: Setting): Promise<Result> {
  const directory = await mkdtemp(join(tmpdir(), 'keelson-load-'));
  const postgres = setting.postgres ? await startPostgres({ durable: true }) : undefined;
  const servers: ServerProcess[] = [];
  try {
    const perAccount = setting.spaces ? 1 : plan.devices;
    const tokens = Array.from(
      { length: plan.clients },
      (_, n) => `account-${Math.floor(n / perAccount)}`,
    );
    const tokensFile = join(directory, 'tokens.json');
    await writeFile(tokensFile, JSON.stringify(Object.fromEntries(tokens.map((it) => [it, it]))));
    const database = (await postgres?.createDatabase()) ?? directory;
    const args = [
      ...['--port', '0', '--log', 'warn', '--database', database, '--tokens-file', tokensFile],
      ...(setting.validate ? ['--rules', RULES] : []),
    ];
    while (servers.length < setting.servers) servers.push(await runServer(args, {}));

    const urls = servers.map(({ url }) => url);
    const seats = setting.spaces
      ? await formSpaces(urls[0] as string, tokens, plan.devices)
      : tokens.map((token) => ({ token }));
    const result = await measure(plan, urls, seats);
    print(plan, setting, result);
    if (result.arrived !== result.expected || result.errors.length > 0) process.exitCode = 1;
    return result;
  } finally {
    await Promise.all(servers.map((server) => server.end('SIGTERM')));
    await postgres?.stop();
    await rm(directory, { recursive: true, force: true });
  }
}
