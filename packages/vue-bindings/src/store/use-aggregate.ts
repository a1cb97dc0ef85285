import { requireArguments } from '@keelson/live';
import type {
  AggregateQuery,
  AggregateRow,
  EntityHandle,
  EntityTypes,
  FiguresOf,
  GroupsOf,
} from '@keelson/store';
import { toValue, type MaybeRef, type MaybeRefOrGetter, type Ref } from 'vue';
import { handleOf } from '../live/handle.ts';
import { useLive } from '../live/use-live.ts';
import type { QueryGetter } from './query-source.ts';

/**
 * The rows of an aggregate. A row that did not change stays the same object.
 *
 * @example
 * const rows = useAggregate(note, () => ({ search: search.value, select: { notes: { count: true } } }));
 */
export function useAggregate<
  T extends EntityTypes,
  const G extends GroupsOf<T, G>,
  const F extends FiguresOf<T, F>,
  const Got extends object,
>(
  entity: MaybeRefOrGetter<EntityHandle<T>>,
  query:
    | MaybeRef<AggregateQuery<NoInfer<T>, G, F>>
    | ((() => AggregateQuery<NoInfer<T>, G, F>) & QueryGetter<AggregateQuery<T, G, F>, Got>),
): Readonly<Ref<readonly AggregateRow<T, G, F>[]>> {
  requireArguments('useAggregate(entity, query)', entity, query);
  return useLive(() => handleOf(entity).aggregate<G, F>(toValue<AggregateQuery<T, G, F>>(query)));
}
