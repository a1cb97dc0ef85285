import { requireArguments } from '@keelson/live';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isRecord } from '../values/plain.ts';
import { schemaOf } from '../values/schema.ts';
import type { SceneKey } from './key.ts';

/** A place in a list that stays right when rows are added above it. */
export interface ScrollAnchor<Id extends string = string> {
  /** The first visible row. */
  readonly id: Id;
  /** How far that row is scrolled out of view, in CSS pixels. */
  readonly offset: number;
}

/** A scene key for a list's scroll position, which is `undefined` at the top. */
export function scrollAnchorKey<Id extends string>(
  id: StandardSchemaV1<unknown, Id>,
): SceneKey<ScrollAnchor<Id> | undefined> {
  requireArguments('scrollAnchorKey(id)', id);
  const schema = schemaOf<ScrollAnchor<Id> | undefined>((value, part) => {
    if (value === undefined) return undefined;
    if (!isRecord(value) || typeof value.offset !== 'number') return '{ id, offset }';
    return { id: part(id, value.id, 'id'), offset: value.offset };
  });
  return { schema, default: undefined };
}
