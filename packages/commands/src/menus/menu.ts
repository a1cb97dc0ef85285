import type { LiveText } from '@keelson/errors';
import { derive, follow, requireArguments, type Live } from '@keelson/live';
import { toLive, type Command, type MaybeLive } from '../commands/definition.ts';
import type {
  GroupMember,
  MenuEntries,
  MenuEntry,
  MenuGroup,
  MenuItem,
  Submenu,
  SubmenuDefinition,
} from './model.ts';

const ROLES = { action: 'menuitem', toggle: 'menuitemcheckbox', radio: 'menuitemradio' } as const;

interface Group<T> {
  readonly title?: LiveText;
  readonly group: readonly GroupMember<T>[];
}

/** Points a command at the menu's target, if it has one. */
type Aim<T> = (command: Command<T>) => Command<T>;

function all<T>(lives: readonly Live<T>[]): Live<readonly T[]> {
  return derive(lives, (...values): readonly T[] => values);
}

function grouped<T>(entries: readonly MenuEntry<T>[]): Group<T>[] {
  const groups: Group<T>[] = [];
  let loose: GroupMember<T>[] | undefined;
  for (const entry of entries) {
    if ('length' in entry || 'group' in entry) {
      groups.push('group' in entry ? entry : { group: entry });
      loose = undefined;
    } else if (loose) {
      loose.push(entry);
    } else {
      loose = [entry];
      groups.push({ group: loose });
    }
  }
  return groups.filter(({ group }) => group.length > 0);
}

function liveSubmenu<T>(definition: SubmenuDefinition<T>, id: string, aim: Aim<T>): Live<Submenu> {
  return derive(
    [toLive(definition.title), liveGroups(definition.items, id, aim)],
    (title, groups): Submenu => ({
      ...{ kind: 'submenu', id, title, groups },
      icon: definition.icon,
      enabled: groups.some((group) => group.items.some((item) => item.enabled)),
    }),
  );
}

function liveItem<T>(member: GroupMember<T>, id: string, aim: Aim<T>): Live<MenuItem> {
  if ('items' in member) return liveSubmenu(member, id, aim);
  return derive([aim(member).state], (state) => ({ ...state, role: ROLES[state.kind] }));
}

function liveGroup<T>({ title, group }: Group<T>, id: string, aim: Aim<T>): Live<MenuGroup> {
  const members = all(group.map((member, index) => liveItem(member, `${id}/${index}`, aim)));
  return derive([toLive(title), members], (heading, items) => ({
    id,
    title: heading,
    radio: items.every((item) => item.kind === 'radio'),
    items,
  }));
}

function liveGroups<T>(
  entries: MenuEntries<T>,
  path: string,
  aim: Aim<T>,
): Live<readonly MenuGroup[]> {
  return follow([toLive(entries)], (current) =>
    all(grouped(current).map((group, index) => liveGroup(group, `${path}/${index}`, aim))),
  );
}

/**
 * A menu as plain data. With a `target` it is a context menu: its commands act on that, and not
 * on their own targets.
 *
 * @example
 * const menu = createMenu([[undo, redo], sortBy, { title: 'Export', items: [csv, json] }]);
 */
export function createMenu<T = never>(
  entries: MenuEntries<NoInfer<T>>,
  options?: { readonly target: MaybeLive<T> },
): Live<readonly MenuGroup[]> {
  requireArguments('createMenu(entries)', entries);
  return liveGroups<T>(entries, 'menu', (command) =>
    options ? command.on(options.target) : command,
  );
}

/** A menu bar as plain data. A part that has not changed keeps its identity. */
export function createMenuBar(menus: readonly SubmenuDefinition[]): Live<readonly Submenu[]> {
  requireArguments('createMenuBar(menus)', menus);
  return all(menus.map((menu, index) => liveSubmenu(menu, `bar/${index}`, (command) => command)));
}
