import { createMenu } from '@keelson/commands';
import { createBinding, derive, follow, type Binding, type Live } from '@keelson/live';
import { createSelection } from '@keelson/navigation';
import type { Services } from '../app/services.ts';
import { closest, listen, stopAll, type Behaviour } from '../dom/behaviour.ts';
import type { TagId } from '../library/index.ts';
import { createVirtualList, type ListView } from '../lists/virtual-list.ts';
import type { Filter } from '../main/filter.ts';
import type { Menus } from '../menus/menus.ts';
import type { TagCommands } from './tag-commands.ts';
import { countByTag, type TagCounts } from './tag-counts.ts';

const SEARCHABLE_FROM = 12;

/** The tags in the sidebar. Only those in view are drawn. */
export interface TagList {
  readonly search: Binding<string>;
  /** Whether there are enough tags to need a search box. */
  readonly searchable: Live<boolean>;
  readonly view: Live<ListView<TagId>>;
  readonly counts: Live<TagCounts>;
  /** The tag that the keyboard is on, while it is in view. */
  readonly active: Live<TagId | undefined>;
  /** For the list box, whose options carry `data-id`. */
  readonly behaviour: Behaviour;
}

/** Creates the sidebar's tag list. A click or Enter shows one tag; its box or Space adds it. */
export function createTagList(
  { store, environment, messages }: Services,
  { filter, menus, tagCommands }: { filter: Filter; menus: Menus; tagCommands: TagCommands },
): TagList {
  const { tag } = store.entities;
  const search = createBinding('');
  const ids = follow([search], (text) => tag.ids({ search: text, orderBy: { name: 'asc' } }));
  const rowHeight = derive([environment.pointer], (pointer) => (pointer === 'coarse' ? 44 : 30));
  const list = createVirtualList({ ids, rowHeight });
  const cursor = createSelection({ list: ids });
  const tagAt = (event: Event): TagId | undefined =>
    closest(event, '[data-id]')?.dataset.id as TagId | undefined;

  function keydown(event: KeyboardEvent): void {
    const id = cursor.focus.value;
    if (event.key === 'Enter' || event.key === ' ') {
      event.preventDefault();
      if (id) filter[event.key === 'Enter' ? 'showTag' : 'toggleTag'](id);
    } else if (cursor.handleKey(event, { pageSize: list.rowsInView() }) && cursor.focus.value) {
      list.reveal(ids.value.indexOf(cursor.focus.value));
    }
  }

  function click(event: MouseEvent): void {
    const id = tagAt(event);
    if (!id) return;
    cursor.select(id);
    const adds = event.ctrlKey || event.metaKey || event.shiftKey || closest(event, '.box');
    filter[adds ? 'toggleTag' : 'showTag'](id);
  }

  function contextmenu(event: MouseEvent): void {
    const target = tagAt(event) ?? cursor.focus.value;
    if (!target) return;
    const { include, rename, delete: remove } = tagCommands;
    const groups = createMenu<TagId | undefined>([[include], [rename, remove]], { target });
    menus.openAt(event, { title: messages.format('menu.tags'), groups });
  }

  function focus(): void {
    const first = ids.value[list.topRow()];
    if (!cursor.focus.value && first) cursor.select(first);
  }

  search.subscribe(() => list.scrollToRow(0));
  return {
    search,
    searchable: derive([tag.count(), search], (count, text) => count >= SEARCHABLE_FROM || !!text),
    view: list.view,
    counts: countByTag(store),
    active: derive([cursor.focus, list.view], (id, view) =>
      id && view.ids.includes(id) ? id : undefined,
    ),
    behaviour: (element) =>
      stopAll(list.behaviour(element), listen(element, { keydown, click, contextmenu, focus })),
  };
}
