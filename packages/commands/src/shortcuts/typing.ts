import type { KeyboardPlatform } from './shortcut.ts';

/** What each punctuation key of a US keyboard gives, without and with Shift. */
const PUNCTUATION: Readonly<Record<string, string>> = {
  ...{ Backquote: '`~', Minus: '-_', Equal: '=+', BracketLeft: '[{', BracketRight: ']}' },
  ...{ Backslash: '\\|', Semicolon: ';:', Quote: `'"`, Comma: ',<', Period: '.>', Slash: '/?' },
};
/** Windows reports these for Ctrl+Alt with a key that has no third character. */
const PLAIN = /^[a-z\d ]$|^(?!\p{sc=Latin}|µ)\p{L}$/iu;

/** Whether Ctrl+Alt, which Windows takes for AltGr, gave another character than the key's own. */
function isThirdCharacter({ key, code, shiftKey }: KeyboardEvent): boolean {
  const own = PUNCTUATION[code] ?? (shiftKey ? ')!@#$%^&*('[Number(code?.slice(5))] : undefined);
  return !PLAIN.test(key) && !own?.includes(key) && !code?.startsWith('Numpad');
}

/** Whether a press that looks like a shortcut is how the user's keyboard types a character. */
export function typesCharacter(event: KeyboardEvent, platform: KeyboardPlatform): boolean {
  const { key, altKey, ctrlKey } = event;
  const isDead = key === 'Dead';
  if (event.metaKey || (!isDead && [...key.normalize()].length > 1)) return false;
  if (!altKey) return isDead && !ctrlKey;
  if (platform === 'mac') return !ctrlKey;
  if (platform !== 'windows') return false;
  // Alt with digits on the number pad types a character by its code.
  return ctrlKey ? isDead || isThirdCharacter(event) : /^Numpad\d/.test(event.code);
}
