import type { Field, FieldBehaviour, Presence } from '@keelson/store';
import { TextField } from './field/text-field.ts';

function textField<P extends Presence>(
  presence: P,
  defaultValue?: string,
): Field<'text', string, string, P> {
  const behaviour: FieldBehaviour = { format: 'yjs-1', open: (host) => new TextField(host) };
  return {
    type: { kind: 'text', behaviour },
    presence,
    defaultValue,
    optional: () => textField('optional'),
    default: (value) => textField('default', value),
  };
}

/**
 * A text field that keeps what everybody typed. It reads, sorts and searches as a string, and a write
 * stores the difference. It can take the place of a `field.text()` that already holds values.
 *
 * @example
 * note: entity({ body: mergedText().default('') }, { search: ['body'] })
 */
export function mergedText(): Field<'text', string, string, 'required'> {
  return textField('required');
}
