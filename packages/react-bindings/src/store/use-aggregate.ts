import { requireArguments } from '@keelson/live';
import type {
  AggregateQuery,
  AggregateRow,
  EntityHandle,
  EntityTypes,
  FiguresOf,
  GroupsOf,
} from '@keelson/store';
import { useLive } from '../live/use-live.ts';

/**
 * The rows of an aggregate, which may be written inline. A row that did not change stays the same object.
 *
 * @example
 * const rows = useAggregate(note, { groupBy: { done: 'done' }, select: { notes: { count: true } } });
 */
export function useAggregate<
  T extends EntityTypes,
  const G extends GroupsOf<T, G>,
  const F extends FiguresOf<T, F>,
>(
  entity: EntityHandle<T>,
  query: AggregateQuery<NoInfer<T>, G, F>,
): readonly AggregateRow<T, G, F>[] {
  requireArguments('useAggregate(entity, query)', entity, query);
  return useLive(entity.aggregate<G, F>(query));
}
