import { requireArguments } from '@keelson/live';
import { KeelsonError } from '@keelson/errors';
import type { Json, RecordState, StoredFields } from '@keelson/store/changes';
import { MergedDocument } from './document/merged-document.ts';
import { covers } from './format/ranges.ts';
import {
  baseKeyOf,
  mergedFieldsIn,
  readText,
  type Base,
  type StoredText,
} from './format/stored-text.ts';
import { isIntact, updatesIn } from './format/updates.ts';

/** How many documents stay loaded, so that a run of keystrokes does not load one for each. */
const MOST_LOADED = 64;

/** A record as the sync server hands it to a reader. */
export interface ReadRecord {
  /** Stands for the account or space. */
  readonly log: string;
  readonly entity: string;
  readonly id: string;
  readonly state: RecordState;
  /** The state before the transaction, in the call for the one after it. */
  readonly before?: RecordState | undefined;
  readonly values: StoredFields;
}

/**
 * Whether a write overwrites edits without carrying them on. Its writer had moved them into another
 * piece, in a transaction that was refused.
 */
function losesEdits(
  before: RecordState,
  after: RecordState,
  stored: StoredText,
  known: Base,
): boolean {
  if (before.deleted !== after.deleted) return false;
  return readText(before, known.field, known).histories.some(({ base, pieces }) => {
    const overwritten = [...pieces].flatMap(([key, piece]) => {
      const now = after.fields.get(key);
      const isKept =
        now?.clock === before.fields.get(key)?.clock || String(now?.value).startsWith(piece);
      return isKept ? [] : updatesIn(piece).filter(isIntact);
    });
    if (overwritten.length === 0) return false;
    const held = stored.histories.find((history) => history.base.key === base.key)?.pieces ?? [];
    const all = [...held].flatMap(([, piece]) => updatesIn(piece).filter(isIntact));
    return !covers(all, overwritten);
  });
}

/** Whether a write adds edits to a base that the server lacks. They would show once somebody else wrote it. */
function lacksBase(before: RecordState, after: RecordState): boolean {
  return [...after.fields].some(([key, { value, clock }]) => {
    const baseKey = value !== null && clock !== before.fields.get(key)?.clock && baseKeyOf(key);
    return baseKey && !after.fields.has(baseKey);
  });
}

function refuseIncomplete(): never {
  throw new KeelsonError('text-incomplete', 'The edit of the text builds on one that was refused.');
}

/**
 * Lets a sync server's `validate` and `onCommit` see merged fields as strings. It also has the server
 * refuse a damaged edit.
 *
 * @example
 * await startSyncServer({ database, authenticate, validate, readers: [mergedTextReader()] });
 */
export function mergedTextReader(): (record: ReadRecord) => StoredFields {
  const loaded = new Map<string, MergedDocument>();

  function load(name: string, field: string): MergedDocument {
    const merged = loaded.get(name) ?? new MergedDocument({ field, isStrict: true });
    loaded.delete(name);
    const [oldest] = loaded.keys();
    if (oldest && loaded.size >= MOST_LOADED) loaded.delete(oldest);
    loaded.set(name, merged);
    return merged;
  }

  return (record) => {
    requireArguments('reader({ state })', record?.state);
    const { log, entity, id, state, before } = record;
    if (before && lacksBase(before, state)) refuseIncomplete();
    const values: Record<string, Json> = { ...record.values };
    for (const field of new Set(
      [state, before ?? state].flatMap((one) => [...mergedFieldsIn(one)]),
    )) {
      const merged = load(JSON.stringify([log, entity, id, field]), field);
      const stored = readText(state, field, merged.base);
      merged.follow(stored, stored.plain ?? '');
      if (merged.hasHistory) values[field] = merged.shown;
      if (!before) continue;
      if (
        [...merged.damaged].some(
          (key) => state.fields.get(key)?.value !== before.fields.get(key)?.value,
        )
      )
        throw new KeelsonError('text-damaged', 'The edit of the text is damaged. Type it again.');
      if (losesEdits(before, state, stored, merged.base)) refuseIncomplete();
    }
    return values;
  };
}
