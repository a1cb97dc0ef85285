import { DogearError } from './dogear-error.ts';

// In "localhost:3000" and "example.org:8080/a", what stands before the colon is a host.
const SCHEME = /^(?!(?:localhost|[^:/.]*\.[^:/]*):\d+(?:[/?#]|$))([a-z][a-z\d+.-]*):/i;
const BARE_HOST =
  /^(?:localhost|\[[\da-f:.]+\]|(?:\d{1,3}\.){3}\d{1,3}|[\p{L}\p{N}][\p{L}\p{M}\p{N}_.-]{0,250}\.\p{L}[\p{L}\p{M}\p{N}-]{1,62})(?::\d+)?(?:[/?#]|$)/iu;
/** An address that the URL parser would leave as it is: a plain host, and nothing to escape or resolve. */
const NORMAL =
  /^https?:\/\/(?:(?!xn--)[a-z\d-]{1,63}\.){1,8}[a-z]{2,63}\/[\w~,+=@:/.-]*(?:\?[\w~,+=@:/.%&-]*)?$/;

/** The scheme that a text starts with, in lower case. */
export function schemeOf(text: string): string | undefined {
  return SCHEME.exec(text.trim())?.[1]?.toLowerCase();
}

/** The normal form of an http or https URL, or `undefined`. One with no scheme gets `https`. */
export function toWebUrl(text: string): string | undefined {
  // Most addresses of an import are normal already, and parsing is most of the cost of reading it.
  if (NORMAL.test(text) && !text.includes('/.')) return text;
  const trimmed = text.trim();
  const bare = schemeOf(trimmed) === undefined;
  if (bare && !BARE_HOST.test(trimmed)) return undefined;
  try {
    const url = new URL(bare ? `https://${trimmed}` : trimmed);
    return url.protocol === 'http:' || url.protocol === 'https:' ? url.href : undefined;
  } catch {
    return undefined;
  }
}

/** Like `toWebUrl`, but throws `invalid-url` or `unsupported-scheme`. */
export function normalizeUrl(text: string): string {
  const url = toWebUrl(text);
  if (url) return url;
  const scheme = schemeOf(text);
  if (scheme && scheme !== 'http' && scheme !== 'https') {
    throw new DogearError(
      'unsupported-scheme',
      `A "${scheme}:" link cannot be saved. Use an http or https address.`,
      { scheme },
    );
  }
  throw new DogearError(
    'invalid-url',
    `"${text}" is not a web address. Write one like example.org/page.`,
    { text },
  );
}

/** Leaves out the punctuation of the sentence around a URL, but not a bracket that the URL opened. */
function withoutPunctuation(url: string): string {
  let unopened = url.split(')').length - url.split('(').length;
  let end = url.length;
  for (; end > 0; end--) {
    const last = url.charAt(end - 1);
    if (last === ')' ? unopened-- <= 0 : !`.,;:!?'’”»]。`.includes(last)) break;
  }
  return url.slice(0, end);
}

/** The distinct web addresses in pasted, dropped or shared text, normalised and in order. */
export function findUrls(text: string): string[] {
  const found = text.split(/[\r\n]+/).flatMap((untrimmed) => {
    const line = untrimmed.trim();
    const whole = /\s/.test(line) ? undefined : toWebUrl(line);
    if (whole) return [whole];
    const inProse = line.match(/https?:\/\/[^\s<>"]+/gi) ?? [];
    return inProse.flatMap((url) => toWebUrl(withoutPunctuation(url)) ?? []);
  });
  return [...new Set(found)];
}
