import { createHash } from 'node:crypto';
import { invalidOption, type Authenticate } from '../options.ts';

function digest(token: string): string {
  return createHash('sha256').update(token, 'utf16le').digest('base64');
}

/**
 * An `authenticate` for a fixed set of tokens.
 *
 * @example
 * staticTokens({ [process.env.HOME_TOKEN]: 'home' })
 */
export function staticTokens(accountsByToken: Readonly<Record<string, string>>): Authenticate {
  if (typeof accountsByToken !== 'object' || !accountsByToken || Array.isArray(accountsByToken)) {
    throw invalidOption('Static tokens must be an object that gives an account id for each token.');
  }
  // Looking up digests keeps the time of a refusal from telling how close a guess was.
  const accounts = new Map<string, string>();
  for (const [token, account] of Object.entries(accountsByToken)) {
    if (token === '' || token === 'undefined') {
      throw invalidOption(`A static token is "${token}". Is a variable not set?`);
    }
    if (typeof account !== 'string' || account === '') {
      throw invalidOption('The account id of each static token must be text, and not empty.');
    }
    accounts.set(digest(token), account);
  }
  return (token) => (typeof token === 'string' ? accounts.get(digest(token)) : undefined);
}
