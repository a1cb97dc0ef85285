import { derive, requireArguments } from '@keelson/live';
import { expectOneOf } from '../navigation-error.ts';
import { pressKey } from './keyboard.ts';
import { inOrder, locateAll } from './locate.ts';
import { trackSelection, type Placed } from './tracker.ts';
import type { Movement, Selection, SelectionOptions } from './types.ts';

function between(a: number, b: number): number[] {
  const from = Math.min(a, b);
  return Array.from({ length: Math.abs(a - b) + 1 }, (_, step) => from + step);
}

function destination<Id>({ list, focus, positions }: Placed<Id>, to: Movement): number {
  if (!Number.isInteger(to)) {
    expectOneOf('A movement that is no whole number', to, ['next', 'previous', 'first', 'last']);
  }
  const last = list.length - 1;
  if (to === 'first' || to === 'last') return to === 'first' ? 0 : last;
  const rows = to === 'next' ? 1 : to === 'previous' ? -1 : to;
  const from = focus >= 0 ? focus : positions[0];
  if (from === undefined) return rows < 0 ? last : 0;
  return Math.max(0, Math.min(from + rows, last));
}

function membership<Id>({ ids, positions, list, locate }: Placed<Id>): (id: Id) => boolean {
  if (ids.length * 10 <= list.length || ids.length < 1000) {
    const members = new Set(ids);
    return (id) => members.has(id);
  }
  // The list's index outlasts a change to the selection, whereas a set would be built again.
  const selected = new Uint8Array(list.length);
  for (const position of positions) selected[position] = 1;
  return (id) => selected[locate(id)] === 1;
}

/**
 * A selection in a live list. Ids that vanish from the list leave it. It works only while it has
 * subscribers, so there is nothing to close.
 *
 * @example
 * const selection = createSelection({ list: website.ids(), state: scene.bind('selection') });
 */
export function createSelection<Id extends string>(options: SelectionOptions<Id>): Selection<Id> {
  requireArguments('createSelection({ list })', options?.list);
  const { placed, set } = trackSelection(options);
  const ids = derive([placed], (now) => now.ids);
  const members = derive([ids], () => membership(placed.value));

  /** Runs `act` with the position of `id`, if it is in the list. */
  function at(id: Id, act: (position: number, now: Placed<Id>) => void): void {
    const now = placed.value;
    const position = now.locate(id, now.focus);
    if (position >= 0) act(position, now);
  }

  function only(position: number): void {
    set({ positions: [position], anchor: position, focus: position });
  }

  function extend(position: number, now: Placed<Id>, add = false): void {
    const anchor = [now.anchor, now.focus].find((known) => known >= 0) ?? position;
    const range = between(anchor, position);
    set({ positions: add ? inOrder(range.concat(now.positions)) : range, anchor, focus: position });
  }

  const selection: Selection<Id> = {
    ids,
    count: derive([ids], (selected) => selected.length),
    single: derive([ids], (selected) => (selected.length === 1 ? selected[0] : undefined)),
    focus: derive([placed], (now) => now.list[now.focus]),
    has: (id) => members.value(id),
    isSelected: (id) => derive([members], (isMember) => isMember(id)),
    select(given) {
      requireArguments('select(ids)', given);
      if (typeof given === 'string') return at(given, only);
      const positions = locateAll(placed.value.locate, given);
      set({ positions, anchor: positions[0] ?? -1, focus: positions.at(-1) ?? placed.value.focus });
    },
    toggle: (id) =>
      at(id, (position, { positions }) => {
        const others = positions.filter((other) => other !== position);
        const next = others.length < positions.length ? others : inOrder([...others, position]);
        set({ positions: next, anchor: position, focus: position });
      }),
    extendTo: (id, { add } = {}) => at(id, (position, now) => extend(position, now, add)),
    selectAll: () => set({ positions: placed.value.list.map((_, position) => position) }),
    clear: () => set({ positions: [], anchor: -1 }),
    setFocus: (id) => at(id, (focus) => set({ focus })),
    move(to, how = {}) {
      const now = placed.value;
      const position = destination(now, to);
      if (now.list.length === 0) return;
      if (how.extend) extend(position, now);
      else if (how.focusOnly) set({ focus: position });
      else only(position);
    },
    click(id, { shiftKey, metaKey, ctrlKey } = {}) {
      requireArguments('click(id)', id);
      if (shiftKey) selection.extendTo(id, { add: metaKey || ctrlKey });
      else if (metaKey || ctrlKey) selection.toggle(id);
      else selection.select(id);
    },
    handleKey(event, layout = {}) {
      requireArguments('handleKey(event)', event);
      const handled = pressKey(selection, event, layout);
      if (handled) event.preventDefault?.();
      return handled;
    },
  };
  return selection;
}
