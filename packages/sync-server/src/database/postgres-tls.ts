import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { invalidOption } from '../options.ts';
import { hangUp } from './postgres-failures.ts';

/** The driver reads these in a way of its own, so they are taken out of the URL. */
const TLS_PARAMETER = /^(ssl(mode|rootcert|cert|key|password|negotiation)?|uselibpqcompat)=/;

type Way = ConnectionOptions | false;

/** The ways to connect that `sslmode` allows, in the order in which `psql` tries them. */
function waysOf(parameters: URLSearchParams): Way[] {
  const setting = (name: string): string | undefined =>
    parameters.get(name) || process.env[`PG${name.toUpperCase()}`] || undefined;
  function read(name: string, path = setting(name)): Buffer | undefined {
    if (path === undefined) return undefined;
    if (existsSync(path)) return readFileSync(path);
    throw invalidOption(`There is no file "${path}", which "${name}" names.`);
  }

  const root = setting('sslrootcert');
  const ssl = parameters.get('ssl') ?? (setting('sslnegotiation') === 'direct' ? 'true' : '');
  const implied =
    { true: 'verify-full', 1: 'verify-full', 0: 'disable', 'no-verify': 'no-verify' }[ssl] ??
    (root === 'system' ? 'verify-full' : parameters.has('sslrootcert') ? 'verify-ca' : undefined);
  const mode = setting('sslmode') ?? implied ?? (parameters.has('sslcert') ? 'require' : 'allow');
  if (mode === 'disable') return [false];

  const usual = join(homedir(), '.postgresql', 'root.crt');
  const ca =
    root === 'system'
      ? undefined
      : read('sslrootcert', root ?? (existsSync(usual) ? usual : undefined));
  const [cert, key] = [read('sslcert'), read('sslkey')];
  const verified = { ca, cert, key, passphrase: setting('sslpassword') };
  const unverified = { ...verified, rejectUnauthorized: false };
  // Anybody can have a certificate from a public authority, so there the name must match too.
  const signed = ca ? { ...verified, checkServerIdentity: () => undefined } : verified;
  const encrypted = ca || root ? signed : unverified;
  const ways = new Map<string, Way[]>([
    ['allow', [false, encrypted]],
    ['prefer', [encrypted, false]],
    ['require', [encrypted]],
    ['verify-ca', [signed]],
    ['verify-full', [verified]],
    ['no-verify', [unverified]],
  ]).get(mode);
  if (ways) return ways;
  throw invalidOption(
    `"sslmode" must be disable, allow, prefer, require, verify-ca or verify-full, not "${mode}".`,
  );
}

function explain({ message, code = '' }: NodeJS.ErrnoException): string {
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    return `${message}. Use a host that the certificate names, or sslmode=verify-ca with sslrootcert.`;
  }
  if (/CERT|SIGNATURE/.test(code)) {
    return `${message}. Set sslrootcert in the URL to the file of the authority that signed the database's certificate.`;
  }
  return /SSL|encryption/.test(message) ? `${message} (see sslmode in the URL).` : message || code;
}

/** Finds the first way in which a URL connects, reading its TLS parameters as `psql` does. */
export async function negotiate(url: string, base: pg.ClientConfig): Promise<pg.ClientConfig> {
  const [address = '', query = ''] = url.split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  const others = query.split('&').filter((pair) => !TLS_PARAMETER.test(pair));
  const config = { ...base, connectionString: `${address}?${others.join('&')}` };
  if (new pg.Client(config).host.startsWith('/')) return { ...config, ssl: false };

  const sslnegotiation = parameters.get('sslnegotiation') ?? undefined;
  const failures: Error[] = [];
  for (const ssl of waysOf(parameters)) {
    const way = { ...config, ssl, sslnegotiation } as pg.ClientConfig;
    const client = new pg.Client(way).on('error', () => {});
    try {
      await client.connect();
      return way;
    } catch (error) {
      failures.push(error as Error);
      // Another way would meet the same silence, or the same closed port.
      if ('syscall' in (error as Error) || /timeout/.test((error as Error).message)) break;
    } finally {
      hangUp(client);
    }
  }
  throw new Error(failures.map(explain).join(' Then: '), { cause: failures[0] });
}
