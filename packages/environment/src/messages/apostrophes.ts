/** A doubled apostrophe, an argument with a style, or a quotation of nothing but syntax. */
const DELIBERATE = /''|\{[^{},']+,\s*(?:number|date|time)\s*,[^{}]*\}|'[{}<>#]+'(?!')/;
/** An apostrophe that ICU takes for the start of a quotation. */
const OPENING = /'(?=[{}<>#])/;
const QUOTATION = /^'(?:''|[^'])*'?/;
const QUOTED_PLACEHOLDER = /^'(?:\{+[^{}]*\}+|<[^<>]*>)'$/;
const ENDS_IN_WORD = /[\p{L}\p{M}\p{N}}#]$/u;

function hides(quotation: string, names: readonly string[]): boolean {
  return [...quotation.matchAll(/\{\s*([^\s{},]+)\s*[,}]/g)].some(([, name]) =>
    names.includes(name!),
  );
}

/**
 * Doubles each apostrophe that is punctuation but that ICU would take for a quotation: one that
 * ends a word, as in `l'{place}`, and one that would hide any of the arguments in `wanted`.
 */
export function escapeApostrophes(text: string, wanted: readonly string[]): string {
  const next = new RegExp(`${DELIBERATE.source}|${OPENING.source}`, 'g');
  let escaped = '';
  let copied = 0;
  for (let found; (found = next.exec(text));) {
    if (found[0] !== "'") continue;
    const { index } = found;
    const quotation = QUOTATION.exec(text.slice(index))![0];
    const end = index + quotation.length;
    const endsWord = ENDS_IN_WORD.test(text.slice(0, index)) && !QUOTED_PLACEHOLDER.test(quotation);
    if (endsWord || hides(quotation, wanted)) {
      escaped += `${text.slice(copied, index)}'`;
      copied = index;
    } else if (quotation[1] !== '#' || (!/[{}]/.test(quotation) && text[end] !== '{')) {
      // Outside a plural, `'#` quotes nothing, so the arguments after it are still looked at.
      next.lastIndex = end;
    }
  }
  return escaped + text.slice(copied);
}
