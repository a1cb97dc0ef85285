import { KeelsonError } from '@keelson/errors';
import { isLive, reportUnhandled, type OnError } from '@keelson/live';
import { systemPlatform, type SyncPlatform } from './platform.ts';
import type { SyncOptions } from './sync.ts';

const LONGEST_TIMER = 2 ** 31 - 1;

export function invalidOptions(message: string): KeelsonError {
  return new KeelsonError('sync-options-invalid', message);
}

function baseUrl(given: string | URL): string {
  const remedy = '"url" must be an http or https address, with no password, query or fragment.';
  let url: URL;
  try {
    url = new URL(given, (globalThis.location as Location | undefined)?.href);
  } catch {
    throw invalidOptions(remedy);
  }
  const extras = url.username + url.password + url.search + url.hash;
  if (!given || !/^https?:$/.test(url.protocol) || extras) throw invalidOptions(remedy);
  return url.origin + url.pathname.replace(/\/+$/, '');
}

function platformOf(given: Partial<SyncPlatform> | undefined): SyncPlatform {
  const members = Object.entries(systemPlatform()).map(([name, standard]) => {
    const member = given?.[name as keyof SyncPlatform] ?? standard;
    if (name === 'online' ? isLive(member) : typeof member === 'function') return [name, member];
    throw invalidOptions(
      `"platform.${name}" must be a ${name === 'online' ? 'live value' : 'function'}.`,
    );
  });
  return Object.fromEntries(members) as SyncPlatform;
}

/** The options, checked and complete. */
export interface Settings {
  readonly base: string;
  readonly stream: boolean;
  readonly pollInterval: number;
  readonly onError: OnError;
  readonly platform: SyncPlatform;
}

/** Checks the options that a function was given, and fills in the defaults. */
export function resolveOptions(options: SyncOptions, caller: string): Settings {
  if (typeof options !== 'object' || options === null) {
    throw invalidOptions(`${caller} needs options, such as { url, token }.`);
  }
  const { token, onError = reportUnhandled, stream = true, pollInterval = 30_000 } = options;
  if (typeof onError !== 'function') {
    throw invalidOptions('"onError" must be a function, such as errors.report.');
  }
  if (typeof token !== 'function' && (typeof token !== 'string' || token === '')) {
    throw invalidOptions('"token" must be text that is not empty, or a function that gives it.');
  }
  if (!(pollInterval > 0 && pollInterval <= LONGEST_TIMER)) {
    throw invalidOptions(
      `"pollInterval" must be a number of milliseconds from 1 to ${LONGEST_TIMER}.`,
    );
  }
  return {
    base: baseUrl(options.url),
    stream,
    pollInterval,
    onError,
    platform: platformOf(options.platform),
  };
}
