// @vitest-environment jsdom
import { expect, test } from 'vitest';
import { createCommands, type KeyboardPlatform } from '../index.ts';

type Press = [name: string, KeyboardPlatform, shortcut: string, KeyboardEventInit];
const alt = { altKey: true };
const both = { altKey: true, ctrlKey: true };

/** Whether the shortcut takes the press in a text field, and whether it does outside one. */
function taken(...[, platform, shortcut, init]: Press) {
  const commands = createCommands({ platform });
  let runs = 0;
  commands.define({ id: 'act', title: '', shortcut, inTextFields: true, run: () => void runs++ });
  const stop = commands.listen();
  document.body.innerHTML = '<input>';
  const results = [document.querySelector('input')!, document.body].map(
    (target) =>
      !target.dispatchEvent(
        new KeyboardEvent('keydown', { ...init, bubbles: true, cancelable: true }),
      ),
  );
  stop();
  expect(runs).toBe(results.filter(Boolean).length);
  return results;
}

test.each<Press>([
  ['Option with a letter', 'mac', 'Alt+L', { ...alt, key: '@', code: 'KeyL' }],
  ['Option and Shift', 'mac', 'Alt+Shift+7', { ...alt, shiftKey: true, key: '\\', code: 'Digit7' }],
  ['Option with a digit', 'mac', 'Alt+3', { ...alt, key: '#', code: 'Digit3' }],
  ['Option with punctuation', 'mac', 'Alt+-', { ...alt, key: '–', code: 'Minus' }],
  ['Option with a dead key', 'mac', 'Alt+E', { ...alt, key: 'Dead', code: 'KeyE' }],
  ['a dead key', 'linux', '`', { key: 'Dead', code: 'Backquote' }],
  ['Ctrl+Alt for a euro sign', 'windows', 'Mod+Alt+E', { ...both, key: '€', code: 'KeyE' }],
  ['Ctrl+Alt for a brace', 'windows', 'Mod+Alt+7', { ...both, key: '{', code: 'Digit7' }],
  ['Ctrl+Alt for a dead key', 'windows', 'Mod+Alt+2', { ...both, key: 'Dead', code: 'Digit2' }],
  ['Alt with the number pad', 'windows', 'Alt+1', { ...alt, key: '1', code: 'Numpad1' }],
])('%s types in a text field, and is a shortcut outside it', (...press) => {
  expect(taken(...press)).toEqual([false, true]);
});

test.each<Press>([
  [
    'AltGr on Windows',
    'windows',
    'Mod+Alt+E',
    { ...both, modifierAltGraph: true, key: '€', code: 'KeyE' },
  ],
  ['AltGr on Linux', 'linux', 'Alt+E', { modifierAltGraph: true, key: '€', code: 'KeyE' }],
  ['a composition', 'mac', 'Enter', { key: 'Enter', isComposing: true }],
])('%s is never a shortcut', (...press) => {
  expect(taken(...press)).toEqual([false, false]);
});

test.each<Press>([
  ['Command and Option', 'mac', 'Mod+Alt+L', { ...alt, metaKey: true, key: '¬', code: 'KeyL' }],
  ['Control and Option', 'mac', 'Ctrl+Alt+L', { ...both, key: 'l', code: 'KeyL' }],
  ['Option with Enter', 'mac', 'Alt+Enter', { ...alt, key: 'Enter', code: 'Enter' }],
  ['Alt with a letter', 'windows', 'Alt+L', { ...alt, key: 'l', code: 'KeyL' }],
  ['Ctrl+Alt with a letter', 'windows', 'Mod+Alt+L', { ...both, key: 'l', code: 'KeyL' }],
  ['Ctrl+Alt in Russian', 'windows', 'Mod+Alt+L', { ...both, key: 'д', code: 'KeyL' }],
  ['Ctrl+Alt with a slash', 'windows', 'Mod+Alt+/', { ...both, key: '/', code: 'Slash' }],
])('%s types nothing, so it is a shortcut in a text field too', (...press) => {
  expect(taken(...press)).toEqual([true, true]);
});
