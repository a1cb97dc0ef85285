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

/** Whether a note has a text as whole paragraphs, or the text is blank. */
export function holdsParagraphs(note: string, text: string): boolean {
  return text.trim() === '' || `\n\n${note.trim()}\n\n`.includes(`\n\n${text.trim()}\n\n`);
}

/** Puts two notes together, leaving out one that the other holds, so that it can be repeated. */
export function joinNotes(first = '', second = ''): string | undefined {
  if (holdsParagraphs(first, second)) return first || undefined;
  return holdsParagraphs(second, first) ? second : `${first}\n\n${second}`;
}
