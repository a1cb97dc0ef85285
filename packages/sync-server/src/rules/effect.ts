import {
  exists,
  type ChangedLink,
  type RecordState,
  type StoredFields,
} from '@keelson/sync/protocol';
import type { Holdings, Trial } from './holdings.ts';
import type { Effect, RecordReader } from './rules.ts';
import { isOfApp, isReserved, type LinkWrite, type RecordWrite, type Write } from './writes.ts';

/** The readers of one log. */
export interface Reading {
  readonly log: string;
  readonly readers: readonly RecordReader[];
}

/** Writes that were merged on trial, as rules see them. */
export interface Tried extends Pick<Trial, 'rollBack'> {
  readonly effect: Effect;
  /** Why a reader fails on a record that it could read before. */
  readonly fault: string | undefined;
}

function read(
  { log, readers }: Reading,
  { entity, id }: RecordWrite,
  state: RecordState,
  before?: RecordState,
): { values?: StoredFields; fault?: string } {
  if (!exists(state)) return {};
  const fields = [...state.fields].filter(([name]) => !isReserved(name));
  let values = Object.fromEntries(fields.map(([name, { value }]) => [name, value]));
  try {
    for (const reader of readers) values = reader({ log, entity, id, state, before, values });
    return { values };
  } catch (error) {
    return { values, fault: error instanceof Error ? error.message : String(error) };
  }
}

function changedLink({ pair, linked }: LinkWrite): ChangedLink[] {
  const { relation, from: fromEntity, fromId: from, to: toEntity, toId: to } = pair;
  if ([relation, fromEntity, toEntity].some(isReserved)) return [];
  return [{ relation, fromEntity, from, toEntity, to, linked }];
}

/**
 * Merges writes, and says what that does. A record is listed even if only its clocks or reserved
 * fields change, so that a rule on who may touch it always holds.
 */
export function tryOut(holdings: Holdings, writes: readonly Write[], reading: Reading): Tried {
  const touched = new Map(
    writes
      .filter(isOfApp)
      .map((write) => [write.key, [write, holdings.record(write.key)] as const]),
  );
  const { links, rollBack } = holdings.merge(writes);
  let fault: string | undefined;
  const records = [...touched.values()].flatMap(([write, former]) => {
    const { key, entity, id } = write;
    const before = read(reading, write, former);
    const after = read(reading, write, holdings.record(key), before.values && former);
    if (before.fault === undefined) fault ??= after.fault;
    if (!before.values && !after.values) return [];
    return [{ entity, id, before: before.values, after: after.values }];
  });
  return { effect: { records, links: [...links.values()].flatMap(changedLink) }, fault, rollBack };
}
