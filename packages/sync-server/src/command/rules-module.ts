import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { invalidOption } from '../options.ts';
import type { Rules } from '../rules/rules.ts';
import type { SyncServer } from '../server.ts';

/** What the module of `--rules` exports, by name or in its default export. */
export interface RulesModule extends Rules {
  /** Is handed the server once that listens, so that the others can use `openStore`. */
  readonly start?: ((server: SyncServer) => unknown) | undefined;
}

/** A server that started without the rules that were meant would accept anything, so this is strict. */
export async function loadRules(path: string): Promise<RulesModule> {
  const loaded = (await import(pathToFileURL(resolve(path)).href).catch((cause: unknown) => {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw invalidOption(`The rules in "${path}" cannot be loaded: ${reason}`);
  })) as RulesModule & { default?: RulesModule };
  const { validate, onCommit, readers, start } = { ...loaded.default, ...loaded };
  if (validate === undefined && onCommit === undefined)
    throw invalidOption(`"${path}" exports neither "validate" nor "onCommit".`);
  if (start !== undefined && typeof start !== 'function')
    throw invalidOption('"start" must be a function.');
  return { validate, onCommit, readers, start };
}
