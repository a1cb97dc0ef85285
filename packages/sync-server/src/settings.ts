import {
  checkGiven,
  DEFAULT_LIMITS,
  DEFAULT_TIMEOUTS,
  invalidOption,
  MOST_BYTES,
  type SpaceLimits,
  type SyncAppOptions,
  type SyncLimits,
  type SyncTimeouts,
} from './options.ts';
import { systemPlatform, type ServerPlatform } from './platform.ts';
import { resolveRules } from './rules/hooks.ts';
import type { Rules } from './rules/rules.ts';

const HOUR = 60 * 60_000;
const DEFAULT_GRACE = 30 * 24 * HOUR;

/** The options of an app, checked and with their defaults. */
export interface Settings {
  readonly limits: SyncLimits & SpaceLimits;
  readonly timeouts: SyncTimeouts;
  readonly platform: ServerPlatform;
  readonly onError: (error: unknown) => void;
  readonly rules: Rules;
  readonly quota: number | undefined;
  /** How long unused blobs stay. `undefined`: for ever. */
  readonly grace: number | undefined;
  /** Whether usage and references to blobs are counted. */
  readonly ledger: boolean;
  readonly upkeepInterval: number;
}

/** Checks an option that is an object of whole numbers, and fills in its defaults. */
function resolveNumbers<Name extends string>(
  option: string,
  defaults: Readonly<Record<Name, number | undefined>>,
  given: Partial<Record<Name, number>> = {},
  { least = 1, most = Number.MAX_SAFE_INTEGER } = {},
): Record<Name, number> {
  const names = Object.keys(defaults) as Name[];
  checkGiven(given, `"${option}"`, `{ ${names.join(', ')} }`);
  const stray = Object.keys(given).find((name) => !Object.hasOwn(defaults, name));
  if (stray !== undefined) {
    throw invalidOption(`There is no "${stray}" in "${option}". It takes ${names.join(', ')}.`);
  }
  const resolved = names.map((name) => {
    const value = given[name] === undefined ? defaults[name] : given[name];
    if (Number.isInteger(value) && Number(value) >= least && Number(value) <= most)
      return [name, value];
    throw invalidOption(`"${option}.${name}" must be a whole number from ${least} to ${most}.`);
  });
  return Object.fromEntries(resolved) as Record<Name, number>;
}

/** @throws `sync-options-invalid`. */
export function resolveSettings(options: SyncAppOptions): Settings {
  const { authenticate, log, onError = console.error, collectBlobs } = options;
  if (typeof authenticate !== 'function') {
    throw invalidOption('"authenticate" must be a function from a token to an account id.');
  }
  const platform = { ...systemPlatform(), ...options.platform };
  const { now, random, setTimer } = platform;
  for (const [name, given] of Object.entries({
    log: log ?? onError,
    onError,
    now,
    random,
    setTimer,
  })) {
    if (typeof given !== 'function') throw invalidOption(`"${name}" must be a function.`);
  }
  const quota =
    options.quota === undefined
      ? undefined
      : resolveNumbers('quota', { bytes: undefined }, options.quota).bytes;
  const grace =
    collectBlobs === undefined
      ? undefined
      : resolveNumbers('collectBlobs', { graceMilliseconds: DEFAULT_GRACE }, collectBlobs, {
          least: 0,
        }).graceMilliseconds;
  return {
    limits: resolveNumbers('limits', DEFAULT_LIMITS, options.limits, { most: MOST_BYTES }),
    timeouts: resolveNumbers('timeouts', DEFAULT_TIMEOUTS, options.timeouts, { most: HOUR }),
    platform,
    onError,
    rules: resolveRules(options),
    quota,
    grace,
    ledger: quota !== undefined || grace !== undefined,
    upkeepInterval: Math.min(Math.max(grace ?? HOUR, 1000), HOUR),
  };
}
