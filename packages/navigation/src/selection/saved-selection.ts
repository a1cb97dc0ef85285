import { requireArguments } from '@keelson/live';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { SceneKey } from '../scenes/key.ts';
import { isRecord } from '../values/plain.ts';
import { schemaOf } from '../values/schema.ts';
import { digest } from '../values/text.ts';
import { inOrder, locateAll, type Locate } from './locate.ts';

/** Up to this many ids are saved one by one. */
const MAX_LISTED = 1000;
/** The rows that one block covers. */
const BLOCK = 256;

/** A selection as a scene holds it. Read it through `createSelection`. */
export interface SavedSelection<Id extends string = string> {
  /** The ids of a small selection. */
  readonly ids: readonly Id[];
  /**
   * A large selection, as stretches of the list. Each has its first id, a hexadecimal digit for
   * every four rows from there, and a fingerprint of the ids that those digits select.
   */
  readonly blocks?: readonly (readonly [first: Id, rows: string, fingerprint: string])[];
  readonly anchor?: Id;
  readonly focus?: Id;
}

type Block<Id extends string> = NonNullable<SavedSelection<Id>['blocks']>[number];

function isBlock(value: unknown): value is Block<string> {
  return (
    Array.isArray(value) && value.length === 3 && value.every((part) => typeof part === 'string')
  );
}

/** A scene key for `createSelection`. It stays small however many ids are selected. */
export function selectionKey<Id extends string>(
  id: StandardSchemaV1<unknown, Id>,
): SceneKey<SavedSelection<Id>> {
  requireArguments('selectionKey(id)', id);
  const schema = schemaOf<SavedSelection<Id>>((value, part) => {
    if (!isRecord(value) || !Array.isArray(value.ids)) return 'a selection, such as { ids: [] }';
    const { ids, blocks, anchor, focus } = value;
    const valid = blocks === undefined || (Array.isArray(blocks) && blocks.every(isBlock));
    if (!valid) return 'blocks that a selection wrote';
    return {
      ids: ids.map((item, at) => part(id, item, 'ids', at)),
      ...(blocks !== undefined && { blocks: blocks as Block<Id>[] }),
      ...(anchor !== undefined && { anchor: part(id, anchor, 'anchor') }),
      ...(focus !== undefined && { focus: part(id, focus, 'focus') }),
    };
  });
  return { schema, default: { ids: [] } };
}

export function packIds<Id extends string>(
  ids: readonly Id[],
  positions: readonly number[],
): SavedSelection<Id> {
  if (ids.length <= MAX_LISTED) return { ids };
  const blocks: Block<Id>[] = [];
  for (let from = 0, to = 0; from < ids.length; from = to) {
    const start = positions[from]!;
    const digits = new Array<number>(BLOCK / 4).fill(0);
    for (; to < ids.length && positions[to]! - start < BLOCK; to++) {
      const row = positions[to]! - start;
      digits[row >> 2]! |= 1 << (row & 3);
    }
    const rows = digits.map((digit) => digit.toString(16)).join('');
    blocks.push([ids[from]!, rows.replace(/0+$/, ''), digest(ids.slice(from, to))]);
  }
  return { ids: [], blocks };
}

/** The positions that a saved selection has in a list. It never selects an id that was not. */
export function unpackIds<Id extends string>(
  { ids, blocks = [] }: SavedSelection<Id>,
  list: readonly Id[],
  locate: Locate<Id>,
): number[] {
  const positions = locateAll(locate, ids);
  let near = 0;
  for (const [first, rows, fingerprint] of blocks) {
    const start = locate(first, near);
    if (start < 0) continue;
    near = start + BLOCK;
    const chosen: number[] = [];
    for (let row = 0; row < rows.length * 4 && start + row < list.length; row++) {
      if (parseInt(rows[row >> 2]!, 16) & (1 << (row & 3))) chosen.push(start + row);
    }
    if (digest(chosen.map((position) => list[position]!)) !== fingerprint) continue;
    for (const position of chosen) positions.push(position);
  }
  return inOrder(positions);
}
