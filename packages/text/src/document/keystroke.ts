import * as Y from 'yjs';
import { applyHunks } from '../diff/hunks.ts';
import type { Edit } from './edits.ts';
import { itemsIn, textOf } from './items.ts';

/** How many characters before an item must match, for its position to be trusted. */
const CHECKED = 32;

function stringOf(item: Y.Item): string {
  return !item.deleted && item.content instanceof Y.ContentString ? item.content.str : '';
}

/** Where an item starts, counted from the nearest place whose index Yjs remembers. */
function locate(text: Y.Text, item: Y.Item): number {
  let at = 0;
  for (let left: Y.Item | null = item; left; left = left.left) {
    if (left !== item) at += stringOf(left).length;
    const marker = left.marker && text._searchMarker?.find(({ p }) => p === left);
    if (marker) return at + marker.index;
  }
  return at;
}

function textBefore(item: Y.Item): string {
  let before = '';
  for (let left = item.left; left && before.length < CHECKED; left = left.left)
    before = stringOf(left).slice(-CHECKED) + before;
  return before;
}

/**
 * The text of a document after an edit, given the one before. To read the whole document costs as much
 * as it has items, so for the one insertion or deletion of a keystroke, the old text is patched.
 */
export function textAfter(doc: Y.Doc, old: string, { inserted, deleted }: Edit): string {
  const text = textOf(doc);
  const [range, ...more] = [...inserted, ...deleted];
  const [item, ...others] = range && more.length === 0 ? itemsIn(doc, range) : [];
  if (range && item?.parent === text && others.length === 0) {
    const start = range.clock - item.id.clock;
    const at = locate(text, item);
    const removed = deleted[0]?.text ?? '';
    const added = stringOf(item).slice(start, start + range.length);
    const isSound =
      old.endsWith(textBefore(item), at) &&
      old.startsWith(removed, at) &&
      old.length - removed.length + added.length === text.length;
    const hunk = { at: at + (removed ? 0 : start), length: removed.length, text: added };
    if (isSound) return applyHunks(old, [hunk]);
  }
  return text.toString();
}
