import { createBinding } from '@keelson/live';
import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';
import {
  createMessages,
  defineMessages,
  defineSettings,
  openSettings,
  pickBySize,
  setting,
  type ArgumentsOf,
  type Translation,
} from './index.ts';

test('arguments are read from the text of a message', () => {
  type Plain = string | number;
  expectTypeOf<ArgumentsOf<'Hi { name }, {n, number} on {at, date, long}'>>().toEqualTypeOf<{
    name: Plain;
    n: number;
    at: Date | number;
  }>();
  expectTypeOf<
    ArgumentsOf<'{n, plural, one {link} other {{n} links by {who}}} in {kind, select, a {A} other {B}}'>
  >().toEqualTypeOf<{ n: number; who: Plain; kind: string }>();
  expectTypeOf<ArgumentsOf<"'{literal}' and ''{real}''">>().toEqualTypeOf<{ real: Plain }>();
  expectTypeOf<ArgumentsOf<"l'{a} d'{b} {b}'{c}">>().toEqualTypeOf<{
    a: Plain;
    b: Plain;
    c: Plain;
  }>();
  expectTypeOf<ArgumentsOf<"v'{a}' x'{' {b} ('{c)">>().toEqualTypeOf<{ b: Plain }>();
  expectTypeOf<ArgumentsOf<"{n, plural, one {l'{a}} other {d'#}}">>().toEqualTypeOf<{
    n: number;
    a: Plain;
  }>();
  expectTypeOf<ArgumentsOf<{ watch: '{a}'; compact: 'None'; wide: '{b}' }>>().toEqualTypeOf<{
    a: Plain;
    b: Plain;
  }>();
});

test('keys and arguments are checked', () => {
  const source = defineMessages({ ok: 'OK', links: '{count, plural, other {# links}}' });
  const { format, live } = createMessages({ source });
  format('ok');
  live('links', { count: createBinding(1) });
  // @ts-expect-error There is no such key.
  format('nope');
  // @ts-expect-error The count is missing.
  format('links');
  // @ts-expect-error A plural takes a number.
  format('links', { count: '3' });
  // @ts-expect-error This message takes nothing.
  format('ok', { count: 3 });
  // @ts-expect-error A translation has only keys of the source.
  void ({ nope: 'Nein' } satisfies Translation<typeof source>);
});

test('a catalogue from JSON is checked by key, and takes any arguments', () => {
  const { format } = createMessages({ source: {} as { links: string } });
  format('links');
  format('links', { count: 1 });
});

test('settings take their types from their schemas', () => {
  const theme = setting(z.enum(['light', 'dark']), { default: 'light' });
  const settings = openSettings(defineSettings({ name: 'app', settings: { theme } }));
  expectTypeOf(settings.bind('theme').value).toEqualTypeOf<'light' | 'dark'>();
  // @ts-expect-error There is no such theme.
  settings.update({ theme: 'sepia' });
  // @ts-expect-error There is no such setting.
  settings.bind('size');
  // @ts-expect-error The default does not fit.
  setting(z.number(), { default: 'big' });
});

test('variants need at least one size class', () => {
  expectTypeOf(pickBySize('wide', { compact: 1, wide: 3 })).toEqualTypeOf<number>();
  // @ts-expect-error There is nothing to pick.
  pickBySize('wide', {});
});
