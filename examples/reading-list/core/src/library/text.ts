const UNCLEAN = /[\0\r\ud800-\udfff]/;

/** Text from outside as it is stored: well-formed, no NUL, lines ended by LF. Empty is `undefined`. */
export function cleanText(text: string | undefined): string | undefined {
  if (!text || !UNCLEAN.test(text)) return text || undefined;
  return (
    text
      .replaceAll('\0', '')
      .replace(/\p{Cs}/gu, '\uFFFD')
      .replace(/\r\n?/g, '\n') || undefined
  );
}

/** Puts two notes together, leaving out one that the other holds, so that it can be repeated. */
export function joinNotes(first = '', second = ''): string | undefined {
  const holds = (whole: string, part: string): boolean =>
    part.trim() === '' || `\n\n${whole.trim()}\n\n`.includes(`\n\n${part.trim()}\n\n`);
  if (holds(first, second)) return first || undefined;
  return holds(second, first) ? second : `${first}\n\n${second}`;
}
