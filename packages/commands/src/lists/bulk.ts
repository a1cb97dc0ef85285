import { constant, derive, follow, isLive, requireArguments, type Live } from '@keelson/live';
import { toLive, type Checked, type MaybeLive } from '../commands/definition.ts';

/** How much of a selection has some property. An empty selection is `'none'`. */
export type Coverage = 'all' | 'some' | 'none';

/** One property across a selection, in the forms that commands and checkboxes take. */
export interface BulkState {
  readonly coverage: Live<Coverage>;
  /** For a three-state box, or a command's `checked`. */
  readonly checked: Live<Checked>;
  /** Whether any has it: the `enabled` of "Unarchive". */
  readonly someHave: Live<boolean>;
  /** Whether any lacks it: the `enabled` of "Archive". */
  readonly someLack: Live<boolean>;
}

/** Every id that has the property, or a function that counts those among some ids that do. */
export type Having<Id> = Live<readonly Id[]> | ((ids: readonly Id[]) => Live<number>);

function countAmong<Id>(ids: readonly Id[], having: Having<Id>): Live<number> {
  if (ids.length === 0) return constant(0);
  if (!isLive(having)) return having(ids);
  const selected = new Set(ids);
  return derive([having], (all) => new Set(all.filter((id) => selected.has(id))).size);
}

/**
 * Follows whether all, some or none of a selection have a property.
 *
 * @example
 * const archived = (ids: readonly Id<'link'>[]) =>
 *   bulkState(ids, (ids) => link.count({ where: { id: { in: ids }, archived: true } }));
 */
export function bulkState<Id>(
  selection: MaybeLive<readonly Id[]>,
  having: Having<NoInfer<Id>>,
): BulkState {
  requireArguments('bulkState(selection, having)', selection, having);
  const counts = follow([toLive(selection)], (given) => {
    const ids = [...new Set(given)];
    return derive([countAmong(ids, having)], (have) => ({ have, lack: ids.length - have }));
  });
  const coverage = derive([counts], ({ have, lack }): Coverage => {
    if (have === 0) return 'none';
    return lack > 0 ? 'some' : 'all';
  });
  return {
    coverage,
    checked: derive([coverage], (current) => (current === 'some' ? 'mixed' : current === 'all')),
    someHave: derive([counts], ({ have }) => have > 0),
    someLack: derive([counts], ({ lack }) => lack > 0),
  };
}
