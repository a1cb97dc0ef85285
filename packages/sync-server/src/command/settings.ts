import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import {
  DEFAULT_TIMEOUTS,
  invalidOption,
  type Authenticate,
  type SpaceLimits,
  type SyncLimits,
} from '../options.ts';
import { DEFAULT_PORT, type SyncServerOptions } from '../server.ts';
import { jwtVerifier } from '../tokens/jwt.ts';
import { staticTokens } from '../tokens/static-tokens.ts';

export const HELP = `Usage: keelson-sync [options]

Serves Keelson sync. Each option can also be set in the environment: --database
as KEELSON_SYNC_DATABASE, and so on.

  --database <where>         a directory for SQLite, or a postgres:// URL (./keelson-sync)
  --port <number>            0 takes any free port (${DEFAULT_PORT})
  --host <address>           the address to listen on (127.0.0.1)
  --origins <list>           origins of pages that may sync, with commas between
  --rules <path>             a JavaScript module that exports validate, onCommit or both
  --log <level>              info, warn or error (info)

One way to authenticate is needed. Secrets are read only from files and the environment.

  KEELSON_SYNC_TOKEN         one token, for the account "default"
  --tokens-file <path>       a JSON object that gives the account id of each token
  KEELSON_SYNC_JWT_SECRET    the shared secret of JSON Web Tokens
  --jwt-key-file <path>      their public key, in PEM form
  --jwks-url <url>           where their public keys are published
  --jwt-issuer <text>, --jwt-audience <text>, --jwt-account-claim <name> (sub)

Limits for each account:

  --max-change-set-bytes, --max-blob-bytes, --max-requests-per-second, --max-streams,
  --max-spaces, --max-join-attempts, --max-presence-per-second

Limits for each space:

  --max-members, --max-invites

Both of these are off unless they are set:

  --quota-bytes <number>     the most that an account may store
  --collect-blobs-after <time>
                             remove blobs that were unused for this long: 30d, 12h, 5m or 10s

How long to wait for others, in milliseconds, before answering with status 503:

  --authenticate-timeout (${DEFAULT_TIMEOUTS.authenticate}), --database-timeout (${DEFAULT_TIMEOUTS.database}), --validate-timeout (${DEFAULT_TIMEOUTS.validate})
`;

const LIMIT_OPTIONS = {
  'max-change-set-bytes': 'changeSetBytes',
  'max-blob-bytes': 'blobBytes',
  'max-requests-per-second': 'requestsPerSecond',
  'max-streams': 'streams',
  'max-spaces': 'spaces',
  'max-members': 'members',
  'max-invites': 'invites',
  'max-join-attempts': 'joinAttempts',
  'max-presence-per-second': 'presencePerSecond',
} satisfies Record<string, keyof (SyncLimits & SpaceLimits)>;

const OPTIONS = [
  ...['database', 'port', 'host', 'origins', 'log', 'tokens-file', 'jwt-key-file', 'jwks-url'],
  ...['jwt-issuer', 'jwt-audience', 'jwt-account-claim', ...Object.keys(LIMIT_OPTIONS)],
  ...['authenticate-timeout', 'database-timeout', 'quota-bytes', 'collect-blobs-after'],
  ...['rules', 'validate-timeout'],
];

const MILLISECONDS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

export const LOG_LEVELS = ['info', 'warn', 'error'];

type Setting = (name: string) => string | undefined;

function readTokens(path: string): Authenticate {
  const text = readFileSync(path, 'utf8');
  let tokens: Record<string, string>;
  try {
    tokens = JSON.parse(text) as Record<string, string>;
  } catch {
    // The parser's own message would quote the tokens.
    throw invalidOption(`The tokens file "${path}" is not JSON.`);
  }
  return staticTokens(tokens);
}

function authentication(setting: Setting): Authenticate {
  const ways = ['token', 'tokens-file', 'jwt-secret', 'jwt-key-file', 'jwks-url'].map(setting);
  const [token, tokensFile, secret, keyFile, jwksUrl] = ways;
  if (ways.filter(Boolean).length !== 1) {
    throw invalidOption('Set exactly one way to authenticate, such as KEELSON_SYNC_TOKEN.');
  }
  if (token) return staticTokens({ [token]: 'default' });
  if (tokensFile) return readTokens(tokensFile);
  return jwtVerifier({
    secret,
    publicKey: keyFile && readFileSync(keyFile, 'utf8'),
    jwksUrl,
    issuer: setting('jwt-issuer'),
    audience: setting('jwt-audience'),
    accountClaim: setting('jwt-account-claim'),
  });
}

/** Reads the command's arguments and environment. `undefined` means that help was asked for. */
export function readSettings(
  args: string[],
  environment: NodeJS.ProcessEnv,
): { server: SyncServerOptions; logLevel: string; rules: string | undefined } | undefined {
  const options = Object.fromEntries(OPTIONS.map((name) => [name, { type: 'string' as const }]));
  const { values } = parseArgs({
    args,
    options: { ...options, help: { type: 'boolean', short: 'h' } },
  });
  if (values.help) return undefined;

  const setting: Setting = (name) =>
    (values as Record<string, string | undefined>)[name] ||
    environment[`KEELSON_SYNC_${name.toUpperCase().replaceAll('-', '_')}`] ||
    undefined;
  function number(name: string): number | undefined {
    const text = setting(name);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text)) return Number(text);
    throw invalidOption(`--${name} must be a whole number, not "${text}".`);
  }

  function duration(name: string): number | undefined {
    const text = setting(name);
    if (text === undefined) return undefined;
    const [, amount, unit = ''] = /^(\d+)([smhd])$/.exec(text) ?? [];
    if (MILLISECONDS[unit]) return Number(amount) * MILLISECONDS[unit];
    throw invalidOption(`--${name} must be a time such as 30d, 12h, 5m or 10s, not "${text}".`);
  }

  const [bytes, graceMilliseconds] = [number('quota-bytes'), duration('collect-blobs-after')];
  const logLevel = setting('log') ?? 'info';
  if (!LOG_LEVELS.includes(logLevel)) throw invalidOption('--log must be info, warn or error.');
  const limits = Object.entries(LIMIT_OPTIONS).map(([option, limit]) => [limit, number(option)]);
  const server = {
    database: setting('database') ?? './keelson-sync',
    port: number('port'),
    host: setting('host'),
    allowedOrigins: setting('origins')
      ?.split(/[\s,]+/)
      .filter(Boolean),
    limits: Object.fromEntries(limits) as Partial<SyncLimits>,
    timeouts: {
      authenticate: number('authenticate-timeout'),
      database: number('database-timeout'),
      validate: number('validate-timeout'),
    },
    quota: bytes === undefined ? undefined : { bytes },
    collectBlobs: graceMilliseconds === undefined ? undefined : { graceMilliseconds },
    authenticate: authentication(setting),
  };
  return { server, logLevel, rules: setting('rules') };
}
