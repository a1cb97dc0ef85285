import { inspect } from 'node:util';
import type { LogEntry } from '../options.ts';
import { listen, type SyncServerOptions } from '../server.ts';
import { loadRules, type RulesModule } from './rules-module.ts';
import { HELP, LOG_LEVELS, readSettings } from './settings.ts';

function print(entry: LogEntry): void {
  process.stdout.write(`${JSON.stringify({ time: new Date().toISOString(), ...entry })}\n`);
}

async function main(): Promise<void> {
  const settings = readSettings(process.argv.slice(2), process.env);
  if (!settings) return void process.stdout.write(HELP);

  const { start, ...rules }: RulesModule = settings.rules ? await loadRules(settings.rules) : {};
  const least = LOG_LEVELS.indexOf(settings.logLevel);
  const options: SyncServerOptions = {
    ...settings.server,
    ...rules,
    log: (entry) => LOG_LEVELS.indexOf(entry.level) >= least && print(entry),
    // A driver's other properties may quote users' data.
    onError: (error) =>
      print({
        level: 'error',
        event: 'failure',
        error: error instanceof Error ? error.stack : inspect(error),
      }),
  };
  const server = await listen(options, { ownsProcess: true });
  try {
    await start?.(server);
  } catch (error) {
    await server.close();
    throw error;
  }
  // A terminal and a package manager may each send the signal, so a second one changes nothing.
  const signalled = new Promise<string>((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, resolve);
  });
  print({ level: 'info', event: 'listening', url: server.url });
  print({ level: 'info', event: 'stopping', signal: await signalled });
  await server.close();
  print({ level: 'info', event: 'stopped' });
}

main().catch((error: unknown) => {
  const message = error instanceof Error ? error.message : inspect(error);
  process.stderr.write(`keelson-sync: ${message}\nSee keelson-sync --help.\n`);
  process.exitCode = 1;
});
