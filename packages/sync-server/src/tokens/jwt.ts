import { createPublicKey } from 'node:crypto';
import {
  decodeJwt,
  decodeProtectedHeader,
  errors,
  jwtVerify,
  type JWTPayload,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
} from 'jose';
import { checkGiven, invalidOption, type Authenticate } from '../options.ts';
import { isRefusal, unavailable } from '../refusal.ts';
import { publishedKeys, type Keys } from './published-keys.ts';

const SECRET_BYTES = 32;
/** In seconds. */
const CLOCK_TOLERANCE = 5;
const WITH_SECRET = ['HS256', 'HS384', 'HS512'];
const WITH_KEY_PAIR = [
  ...['RS', 'PS', 'ES'].flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`)),
  'EdDSA',
  'Ed25519',
];

/** What `jwtVerifier` takes: exactly one of `secret`, `publicKey` and `jwksUrl`, and any checks. */
export interface JwtOptions {
  /** A shared secret of at least 32 bytes. */
  readonly secret?: string | Uint8Array;
  /** A public key in PEM form. */
  readonly publicKey?: string;
  /** Where an identity provider publishes its keys. It needs `audience`. */
  readonly jwksUrl?: string | URL;
  readonly issuer?: string;
  readonly audience?: string;
  /** The claim that holds the account id. Defaults to `sub`. */
  readonly accountClaim?: string;
}

function keySource({ secret, publicKey, jwksUrl, audience }: JwtOptions): Keys {
  if ([secret, publicKey, jwksUrl].filter((given) => given !== undefined).length !== 1) {
    throw invalidOption('A JWT verifier needs exactly one of "secret", "publicKey" and "jwksUrl".');
  }
  if (secret !== undefined) {
    const bytes = Buffer.from(
      typeof secret === 'string' || secret instanceof Uint8Array ? secret : '',
    );
    if (bytes.length >= SECRET_BYTES) return { find: () => bytes };
    throw invalidOption(`A JWT secret needs at least ${SECRET_BYTES} bytes.`);
  }
  if (jwksUrl !== undefined) {
    if (!URL.canParse(String(jwksUrl))) throw invalidOption('"jwksUrl" is not a URL.');
    if (audience) return publishedKeys(new URL(jwksUrl));
    throw invalidOption('"jwksUrl" needs "audience", or tokens made for other apps would pass.');
  }
  try {
    const key = createPublicKey(publicKey as string);
    return { find: () => key };
  } catch {
    throw invalidOption('"publicKey" is not a public key in PEM form.');
  }
}

function outage(cause: unknown): Error {
  return unavailable('The identity provider', cause);
}

/** Verifies a token with each key that may have signed it. */
async function verify(
  token: string,
  find: JWTVerifyGetKey,
  checks: JWTVerifyOptions,
): Promise<JWTPayload> {
  try {
    return (await jwtVerify(token, find, checks)).payload;
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error) {
      try {
        return await verify(token, () => key, checks);
      } catch (failure) {
        if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
      }
    }
    throw new errors.JWKSNoMatchingKey();
  }
}

function isCurrent(token: string): boolean {
  try {
    return Number(decodeJwt(token).exp) + CLOCK_TOLERANCE > Date.now() / 1000;
  } catch {
    return false;
  }
}

/** An `authenticate` for JSON Web Tokens. It checks the signature and the times, and needs `exp`. */
export function jwtVerifier(options: JwtOptions): Authenticate {
  checkGiven(options, 'jwtVerifier', '{ secret } or { jwksUrl, audience }');
  const { issuer, audience, accountClaim = 'sub' } = options;
  const keys = keySource(options);
  const algorithms = options.secret === undefined ? WITH_KEY_PAIR : WITH_SECRET;
  const checks = {
    issuer,
    audience,
    algorithms,
    requiredClaims: ['exp'],
    clockTolerance: CLOCK_TOLERANCE,
  };

  const find: JWTVerifyGetKey = async (header, jws) => {
    try {
      return await keys.find(header, jws);
    } catch (error) {
      const isTokensFault =
        error instanceof errors.JWKSNoMatchingKey ||
        error instanceof errors.JWKSMultipleMatchingKeys ||
        error instanceof errors.JOSENotSupported;
      throw isTokensFault ? error : outage(error);
    }
  };

  /** A key may be newer than the list, so a token is refused only by a list that is newer than it. */
  async function claimsOf(token: string): Promise<JWTPayload> {
    const arrived = performance.now();
    try {
      return await verify(token, find, checks);
    } catch (error) {
      const isUnknown = error instanceof errors.JWKSNoMatchingKey;
      const isMismatch = error instanceof errors.JWSSignatureVerificationFailed;
      if (!keys.update || !(isUnknown || isMismatch) || !isCurrent(token)) throw error;
      await keys.update(arrived).catch((cause: unknown) => {
        // A token that names a known key, and was not signed by it, is bad as far as anyone can tell.
        throw isMismatch && decodeProtectedHeader(token).kid ? error : outage(cause);
      });
      return verify(token, find, checks);
    }
  }

  return async (token) => {
    try {
      const account = (await claimsOf(token))[accountClaim];
      return typeof account === 'string' ? account : undefined;
    } catch (error) {
      // Keys that cannot be fetched are the server's failure, and must not sign users out.
      if (isRefusal(error) && isCurrent(token)) throw error;
      return undefined;
    }
  };
}
