import type { Scalar } from '../controller.ts';

// UTF-8 cannot hold a lone surrogate, and decoding drops a leading U+FEFF. So each UTF-16 code unit
// from U+D800 on is stored as a code point of its own, from U+10000 on. One unit stays one character
// and their order is kept, so SQLite's `instr` and `<` agree with JavaScript's `includes` and `<`.
const HIGH_UNITS = /[\ud800-\uffff]/g;
const ESCAPED = /[\ud800-\udbff][\udc00-\udfff]/g;
const SHIFT = 0x10000 - 0xd800;

/** A value in the form that SQLite keeps exactly. */
export function toSql(value: Scalar): Scalar {
  if (typeof value !== 'string') return value;
  return value.replace(HIGH_UNITS, (unit) => String.fromCodePoint(unit.charCodeAt(0) + SHIFT));
}

/** The value that `toSql` was given. */
export function fromSql(cell: Scalar): Scalar {
  if (typeof cell !== 'string') return cell;
  return cell.replace(ESCAPED, (pair) =>
    String.fromCharCode((pair.codePointAt(0) as number) - SHIFT),
  );
}
