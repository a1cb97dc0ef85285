import { createBinding, derive } from '@keelson/live';
import { describe, expect, test, vi } from 'vitest';
import { openApp } from '../fixtures/app.ts';
import {
  bulkState,
  createCommands,
  createListCommands,
  createMenu,
  createMenuBar,
  createPalette,
  createToolbar,
  type MenuCommand,
  type MenuGroup,
  type ToolbarStorage,
} from '../index.ts';

const outline = (groups: readonly MenuGroup[]): unknown[] =>
  groups.map(({ items }) =>
    items.map((item) =>
      item.kind === 'submenu' ? { [item.title]: outline(item.groups) } : item.title,
    ),
  );
const itemAt = (groups: readonly MenuGroup[], group: number, index: number) =>
  groups[group]!.items[index] as MenuCommand;
const key = (name: string) => ({ type: 'keydown', key: name, preventDefault() {} });

function simple(...titles: string[]) {
  const commands = createCommands();
  const ran: string[] = [];
  const defined = titles.map((id) => commands.define({ id, title: id, run: () => ran.push(id) }));
  return { commands, ran, defined };
}

test('one definition runs from the menu bar, toolbar, context menu, shortcut and palette', () => {
  const { commands, selection } = openApp({ platform: 'mac' });
  const run = vi.fn();
  const title = createBinding('Archive');
  const archive = commands.define({ id: 'archive', title, shortcut: 'E', target: selection, run });
  const bar = createMenuBar([{ title: 'Link', items: [archive] }]);
  const toolbar = createToolbar({ name: 'main', items: [archive] });
  const list = createListCommands({ selection, contextMenu: [archive] });
  const palette = createPalette(commands);
  const everywhere = () => [
    itemAt(bar.value[0]!.groups, 0, 0),
    toolbar.items.value[0]!,
    itemAt(list.contextMenu('a').value, 0, 0),
    palette.items.value.find(({ id }) => id === 'archive')!,
  ];
  expect(everywhere().map((item) => item.enabled)).toEqual([false, false, true, false]);
  selection.set(['a', 'b']);
  title.set('Archivieren');
  for (const item of everywhere()) {
    expect(item).toMatchObject({ title: 'Archivieren', shortcut: 'E', enabled: true });
    void item.run();
  }
  commands.handleKey(key('e') as KeyboardEvent);
  expect(run.mock.calls.map(([ids]) => ids)).toEqual(Array(5).fill(['a', 'b']));
});

describe('menus', () => {
  test('entries become groups and submenus, with no empty group', () => {
    const { defined } = simple('A', 'B', 'C', 'D');
    const [a, b, c, d] = [defined[0]!, defined[1]!, defined[2]!, defined[3]!];
    const menu = createMenu([a, b, [], [c], { title: 'More', items: [[d], [a]] }]).value;
    expect(outline(menu)).toEqual([['A', 'B'], ['C'], [{ More: [['D'], ['A']] }]]);
    expect(new Set(menu.map((group) => group.id)).size).toBe(3);
  });

  test('a choice is a radio group over a binding', () => {
    const commands = createCommands();
    const value = createBinding<'date' | 'title'>('date');
    const sort = commands.defineChoice({
      ...{ id: 'sort', title: 'Sort by', value },
      options: [
        { value: 'date', title: 'Date' },
        { value: 'title', title: 'Title' },
      ],
    });
    const menu = createMenu([sort]);
    void itemAt(menu.value, 0, 1).run();
    expect(value.value).toBe('title');
    expect(menu.value).toMatchObject([
      {
        title: 'Sort by',
        radio: true,
        items: [
          { id: 'sort.date', role: 'menuitemradio', checked: false },
          { id: 'sort.title', role: 'menuitemradio', checked: true },
        ],
      },
    ]);
  });

  test('a submenu follows the data, and untouched menus keep their identity', () => {
    const { commands, defined } = simple('A');
    const tags = createBinding<string[]>([]);
    const items = derive([tags], (names) =>
      names.map((id) => commands.unlisted({ id, title: id, checked: 'mixed', run() {} })),
    );
    const bar = createMenuBar([
      { title: 'File', items: defined },
      { title: 'Tags', items },
    ]);
    const seen: (typeof bar.value)[] = [];
    bar.subscribe((menus) => seen.push(menus));
    tags.set(['later']);
    expect(seen.map((menus) => menus[1]?.enabled)).toEqual([false, true]);
    expect(itemAt(seen[1]![1]!.groups, 0, 0)).toMatchObject({
      role: 'menuitemcheckbox',
      checked: 'mixed',
    });
    expect(seen[1]![0]).toBe(seen[0]![0]);
    expect(commands.all.value).toHaveLength(1);
  });
});

describe('lists', () => {
  function openList() {
    const { commands, selection } = openApp();
    const opened: unknown[] = [];
    const open = commands.define({
      id: 'o',
      title: '',
      target: selection,
      run: (ids) => opened.push(ids),
    });
    selection.set(['a', 'b']);
    const list = createListCommands({ selection, primary: open, contextMenu: [open] });
    return { list, opened, selection };
  }

  test('a context menu acts on the selection only if its row is in it', () => {
    const { list, opened } = openList();
    for (const row of ['b', 'c']) void itemAt(list.contextMenu(row).value, 0, 0).run();
    expect(opened).toEqual([['a', 'b'], ['c']]);
    expect(list.contextMenu('c')).toBe(list.contextMenu('c'));
  });

  test('Enter activates the selection, but not with a modifier or when it is empty', async () => {
    const { list, opened, selection } = openList();
    expect(list.handleEvent({ ...key('Enter'), shiftKey: true })).toBe(false);
    expect(list.handleEvent(key('Enter'))).toBe(true);
    selection.set([]);
    expect(list.handleEvent(key('Enter'))).toBe(false);
    expect([await list.activate(), await list.activate('c')]).toEqual(['disabled', 'done']);
    expect(opened).toEqual([['a', 'b'], ['c']]);
  });

  test.each(['a list of ids', 'a count'])('all, some and none follow %s', (form) => {
    const selection = createBinding<readonly string[]>([]);
    const archived = createBinding<readonly string[]>(['a', 'z']);
    const count = (ids: readonly string[]) =>
      derive([archived], (all) => all.filter((id) => ids.includes(id)).length);
    const bulk = bulkState(selection, form === 'a count' ? count : archived);
    const seen: string[] = [];
    derive([bulk.coverage, bulk.checked, bulk.someHave, bulk.someLack], (...all) =>
      all.join(),
    ).subscribe((line) => seen.push(line));
    selection.set(['a', 'b', 'b']);
    archived.set(['a', 'b']);
    archived.set([]);
    expect(seen).toEqual([
      'none,false,false,false',
      'some,mixed,true,true',
      'all,true,true,false',
      'none,false,false,true',
    ]);
  });
});

describe('toolbars', () => {
  function memory(): ToolbarStorage {
    const texts = new Map<string, string>();
    return {
      getItem: (name) => texts.get(name) ?? null,
      setItem: (name, text) => void texts.set(name, text),
      removeItem: (name) => void texts.delete(name),
    };
  }
  function openToolbar(storage: ToolbarStorage, items: string, more = {}) {
    const toolbar = createToolbar({
      ...{ name: 'main', storage, ...more },
      items: simple(...items).defined,
      optional: simple('x').defined,
    });
    return { ...toolbar, order: () => toolbar.items.value.map(({ id }) => id).join('') };
  }

  test('a customised toolbar is remembered, and can be reset', () => {
    const storage = memory();
    const toolbar = openToolbar(storage, 'abc');
    toolbar.setShown('x', true);
    toolbar.setShown('b', false);
    toolbar.move('c', 0);
    toolbar.setShown('c', true);
    const later = openToolbar(storage, 'abc');
    expect([later.order(), later.customized.value]).toEqual(['cax', true]);
    expect(later.choices.value.map(({ id, shown }) => (shown ? id : `-${id}`)).join('')).toBe(
      'cax-b',
    );
    expect(openToolbar(storage, 'abc', { hydrating: createBinding(true) }).order()).toBe('abc');
    later.reset();
    expect([later.order(), later.customized.value]).toEqual(['abc', false]);
    expect(() => later.move('nope', 0)).toThrow(/no command "nope". It has: a, b, c, x/);
  });

  test("an update's new button appears, and an older version keeps its place", () => {
    const storage = memory();
    openToolbar(storage, 'ab').setShown('a', false);
    expect(openToolbar(storage, 'abn').order()).toBe('bn');
    openToolbar(storage, 'abn').move('n', 0);
    openToolbar(storage, 'ab').move('x', 1);
    expect(openToolbar(storage, 'abn').order()).toBe('nbx');
  });

  test.each(['{', 'null', '{"shown":[1],"hidden":[]}'])(
    'a damaged layout %s is ignored',
    (text) => {
      expect(openToolbar({ ...memory(), getItem: () => text }, 'ab').order()).toBe('ab');
    },
  );

  test.each(['getItem', 'setItem'])('it carries on and reports once when %s throws', (method) => {
    const onError = vi.fn();
    const fail = () => {
      throw new DOMException('no', 'SecurityError');
    };
    const toolbar = openToolbar({ ...memory(), setItem: fail, [method]: fail }, 'ab', { onError });
    const sizes: number[] = [];
    toolbar.items.subscribe((items) => sizes.push(items.length));
    toolbar.setShown('x', true);
    toolbar.setShown('a', false);
    expect([toolbar.order(), sizes]).toEqual(['bx', [2, 3, 2]]);
    expect(onError.mock.calls).toMatchObject([[{ code: 'toolbar-not-saved' }]]);
  });
});

describe('the palette', () => {
  test.each([
    ['arch', ['Archive', 'Show archive', 'Unarchive']],
    ['  ARCHIVE sh ', ['Show archive']],
    ['ed', ['Éditer', 'Export data']],
    ['xprt', []],
    ['exprt', ['Export data']],
    ['.*', []],
    ['стать', ['Удалить статью']],
  ])('"%s" finds %j', (query, expected) => {
    const titles = [
      'Unarchive',
      'Show archive',
      'Archive',
      'Export data',
      'Éditer',
      'Удалить статью',
    ];
    const palette = createPalette(simple(...titles).commands);
    palette.query.set(query);
    expect(palette.items.value.map(({ title }) => title)).toEqual(expected);
  });

  test.each([
    ["don't", 'Don’t'],
    ['"later"', '„Later“'],
    ['a-z', 'A–Z'],
    ['as...', 'As…'],
    ['10 km', '10\u00a0km'],
    ['bookshelf', 'Book\u00adshelf'],
  ])('%s and %s find each other', (plain, typographic) => {
    for (const [query, title] of [
      [plain, typographic],
      [typographic, plain],
    ] as const) {
      const palette = createPalette(simple(title, 'Other').commands);
      palette.query.set(query);
      expect(palette.items.value.map((item) => item.title)).toEqual([title]);
    }
  });

  test('it searches categories and keywords, and leaves out what asks for that', () => {
    const { commands } = simple();
    commands.define({
      id: 'a',
      title: 'Dark',
      category: 'Appearance',
      keywords: 'night',
      run() {},
    });
    commands.define({ id: 'b', title: 'Night appearance', inPalette: false, run() {} });
    const palette = createPalette(commands);
    palette.query.set('night appear');
    expect(palette.items.value).toMatchObject([{ id: 'a', category: 'Appearance' }]);
  });

  test('the arrows skip disabled rows and wrap, and Enter closes before it runs', () => {
    const { commands, ran } = simple('A', 'B');
    commands.define({ id: 'off', title: 'Off', enabled: false, run() {} });
    commands.define({ id: 'C', title: 'C', run: () => ran.push('C') });
    const palette = createPalette(commands, { close: () => ran.push('closed') });
    const active = () => palette.items.value.find((item) => item.active)?.id;
    expect(palette.items.value.map(({ id }) => id)).toEqual(['A', 'B', 'C', 'off']);
    const visited = ['ArrowUp', 'ArrowDown', 'ArrowDown'].map((name) => {
      palette.handleKey(key(name));
      return active();
    });
    expect(visited).toEqual(['C', 'A', 'B']);
    const composing = { ...key('Enter'), nativeEvent: { isComposing: true } };
    expect([palette.handleKey(composing), palette.handleKey(key('a'))]).toEqual([false, false]);
    palette.query.set('off');
    palette.handleKey(key('Enter'));
    palette.query.set('c');
    palette.handleKey(key('Enter'));
    expect([ran, palette.query.value, active()]).toEqual([['closed', 'C'], '', 'A']);
  });
});

test('reading a toolbar again does not parse its layout again', () => {
  const storage = { getItem: () => '{"shown":[],"hidden":[]}', setItem() {}, removeItem() {} };
  const toolbar = createToolbar({ name: 'main', items: [], storage });
  const parse = vi.spyOn(JSON, 'parse');
  expect([toolbar.items.value, toolbar.items.value]).toEqual([[], []]);
  expect(parse).not.toHaveBeenCalled();
  parse.mockRestore();
});

test('a toolbar names a storage of the wrong kind as such, and carries on in memory', () => {
  const onError = vi.fn();
  const items = [openApp().commands.define({ id: 'x', title: 'X', run: vi.fn() })];
  const storage = { read: vi.fn(), write: vi.fn() } as never;
  const toolbar = createToolbar({ name: 'main', items, storage, onError });
  toolbar.setShown('x', false);
  expect(toolbar.items.value).toEqual([]);
  expect(onError.mock.calls).toMatchObject([[{ code: 'invalid-option' }]]);
});
