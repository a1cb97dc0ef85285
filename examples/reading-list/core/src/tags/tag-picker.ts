import { createBinding, derive, follow, type Binding, type Live } from '@keelson/live';
import type { Services } from '../app/services.ts';
import { ensureTag, type TagId } from '../library/index.ts';
import type { Ids } from '../links/link-commands.ts';
import { createPaged, type Paged } from '../lists/paged.ts';
import { countByTag } from './tag-counts.ts';

/** A tag, and whether all, some or none of the links have it. */
export interface TagChoice {
  readonly id: TagId;
  readonly checked: boolean | 'mixed';
  readonly toggle: () => void;
}

/** The three-state boxes that apply tags to links. */
export interface TagPicker extends Paged<TagChoice> {
  readonly search: Binding<string>;
  /** The name that was typed, if no tag has it. */
  readonly newName: Live<string | undefined>;
  /** Applies the tag that was typed, creating it if need be. */
  readonly submit: (event: { preventDefault(): void }) => void;
}

/** Creates the tag picker for some links. */
export function createTagPicker({ store, messages }: Services, given: Ids): TagPicker {
  const { website, tag } = store.entities;
  const search = createBinding('');
  const where = { id: { in: given } };
  const uses = countByTag(store, where);
  const found = follow([search], (text) => tag.ids({ search: text, orderBy: { name: 'asc' } }));
  const name = derive([search], (text) => text.trim());
  const taken = follow([name], (text) => tag.count({ where: { name: text } }));
  const change = (work: () => void): void =>
    store.transaction(work, { label: messages.format('step.tags') });

  // The tags in use come first. A click moves nothing, so the order is taken anew only on typing.
  const first = derive([search], () => uses.value);
  const choices = derive(
    [found, first, uses, website.count({ where })],
    (all, pinned, counts, total) =>
      [...all.filter((id) => pinned.has(id)), ...all.filter((id) => !pinned.has(id))].map(
        (id): TagChoice => ({
          id,
          checked: counts.get(id) === total || (counts.has(id) && 'mixed'),
          toggle: () =>
            change(() => website[counts.get(id) === total ? 'unlink' : 'link'](given, 'tags', id)),
        }),
      ),
  );

  return {
    ...createPaged(choices, 50),
    search,
    newName: derive([name, taken], (text, count) => (text && count === 0 ? text : undefined)),
    submit(event) {
      event.preventDefault();
      if (!name.value) return;
      change(() => website.link(given, 'tags', ensureTag(store, name.value).id));
      search.set('');
    },
  };
}
