import { createBinding, derive } from '@keelson/live';
import { expect, test } from 'vitest';
import { createPacedRows } from './paced-rows.ts';

const numbers = (first, end) => Array.from({ length: end - first }, (_, at) => first + at);

/** A list with 12 rows on screen and 3 beyond each edge, in a page whose frames the test draws. */
function openList({ hidden = false, all = numbers(0, 1000) } = {}) {
  const [ids, top, active] = [createBinding(all), createBinding(0), createBinding(undefined)];
  const view = derive([ids, top], (list, row) => {
    const first = Math.max(0, row - 3);
    const onScreen = { first: row, end: Math.min(row + 12, list.length) };
    return { ids: list.slice(first, row + 15), first, onScreen };
  });
  const { drawing, start } = createPacedRows(view, active);
  const callbacks = [];
  const stop = start({ request: (callback) => callbacks.push(callback), isHidden: () => hidden });
  const rows = () => drawing.value.rows;
  let last = rows();

  /** Draws a frame, and counts the rows that it filled in and the elements that it made. */
  function frame() {
    callbacks.splice(0).forEach((callback) => callback());
    const before = last;
    last = rows();
    expect(new Set(last.map(({ key }) => key)).size).toBe(last.length);
    const count = (part) =>
      last.filter((row) => !before.some((old) => old[part] === row[part])).length;
    return { filled: count('id'), made: count('key') };
  }
  function settle() {
    const frames = [];
    while (callbacks.length > 0) frames.push(frame());
    expect(drawing.value.busy).toBe(false);
    expect(rows().map(({ id, index }) => [id, index])).toEqual(
      view.value.ids.map((id, at) => [id, view.value.first + at]),
    );
    return frames;
  }
  const onScreen = () =>
    rows()
      .map(({ id }) => id)
      .slice(top.value - view.value.first)
      .slice(0, 12);
  settle();
  return { ids, top, active, drawing, rows, frame, settle, onScreen, stop };
}

test('a jump fills the screen in three frames and the edges after it, in the same elements', () => {
  const { top, drawing, frame, settle, onScreen } = openList();
  top.set(100);
  settle();
  top.set(500);
  expect(drawing.value.busy).toBe(true);
  expect([frame(), frame(), frame()]).toEqual(Array(3).fill({ filled: 4, made: 0 }));
  expect(onScreen()).toEqual(numbers(500, 512));
  expect(settle()).toEqual(Array(3).fill({ filled: 2, made: 0 }));
});

test('a short scroll shows the right rows at once, and a row that stays keeps its element', () => {
  const { top, rows, frame, settle, onScreen } = openList();
  for (const row of [4, 8, 15, 11, 4, 0]) {
    const keys = new Map(rows().map(({ id, key }) => [id, key]));
    top.set(row);
    frame();
    expect(onScreen()).toEqual(numbers(row, row + 12));
    for (const { id, key } of rows()) expect(key).toBe(keys.get(id) ?? key);
    settle();
  }
});

test('a list that moves in every frame is drawn in full from the third', () => {
  const { top, frame, settle, onScreen } = openList();
  for (const row of [100, 200, 300, 400, 500]) {
    top.set(row);
    frame();
    if (row >= 300) expect(onScreen()).toEqual(numbers(row, row + 12));
  }
  settle();
  top.set(600);
  expect(frame().filled).toBe(4);
});

test('several changes in one frame fill no more rows than one', () => {
  const { ids, top, frame, settle, onScreen } = openList();
  top.set(100);
  settle();
  ids.set(numbers(2000, 3000));
  top.set(0);
  expect(frame().filled).toBe(4);
  frame();
  frame();
  expect(onScreen()).toEqual(numbers(2000, 2012));
});

test('a list that grows keeps each row in its place while it fills', () => {
  const { ids, rows, frame, settle } = openList({ all: [6] });
  ids.set(numbers(0, 100));
  frame();
  expect(rows().map(({ id }) => id)).toEqual(numbers(0, 7));
  settle();
});

test('the row that the keyboard jumps to is there at once, in an element of its own', () => {
  const { top, active, rows, frame } = openList();
  const used = rows().map(({ key }) => key);
  active.set(511);
  top.set(500);
  frame();
  expect(used).not.toContain(rows().find(({ id }) => id === 511).key);
});

test('with no frames to wait for, every row is drawn at once', () => {
  const [hidden, stopped] = [openList({ hidden: true }), openList()];
  stopped.stop();
  for (const { top, rows } of [hidden, stopped]) {
    top.set(500);
    expect(rows().map(({ id }) => id)).toEqual(numbers(497, 515));
  }
});
