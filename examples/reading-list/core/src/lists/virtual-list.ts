import { constant, createBinding, deepEqual, derive, shallowEqual, type Live } from '@keelson/live';
import { listen, stopAll, type Behaviour } from '../dom/behaviour.ts';
import {
  depthAt,
  onScreenAt,
  scrollTopFor,
  sliceAt,
  trackHeight,
  type Geometry,
  type Range,
} from './geometry.ts';

/** The part of a long list that is in view. */
export interface ListView<Id> {
  readonly ids: readonly Id[];
  /** The place of the first of `ids` in the whole list. */
  readonly first: number;
  /** Those of `ids` that are not beyond an edge, by their places in the whole list. */
  readonly onScreen: Range;
  readonly count: number;
  readonly trackStyle: { readonly height: string };
  readonly sliceStyle: { readonly transform: string };
}

/** A list that draws only its visible rows. Its cost does not depend on its length. */
export interface VirtualList<Id> {
  readonly view: Live<ListView<Id>>;
  /** For the element that scrolls. */
  readonly behaviour: Behaviour;
  /** Scrolls no further than it takes to show a row. */
  reveal(index: number): void;
  scrollToRow(index: number): void;
  topRow(): number;
  rowsInView(): number;
}

/** Creates a virtual list. `headerHeight` is for a header that sticks to the top of the scroller. */
export function createVirtualList<Id>(options: {
  readonly ids: Live<readonly Id[]>;
  readonly rowHeight: Live<number>;
  readonly headerHeight?: Live<number>;
}): VirtualList<Id> {
  const { ids, rowHeight, headerHeight = constant(0) } = options;
  const port = createBinding({ top: 0, height: 800 }, { equals: shallowEqual });
  let scroller: HTMLElement | undefined;

  const geometry = (): Geometry => ({
    count: ids.value.length,
    rowHeight: rowHeight.value,
    viewport: port.value.height - headerHeight.value,
  });

  const view = derive(
    [ids, port, rowHeight, headerHeight],
    (all, { top, height }, row, header): ListView<Id> => {
      const now = { count: all.length, rowHeight: row, viewport: height - header };
      const { first, end, offset } = sliceAt(now, top);
      return {
        ids: all.slice(first, end),
        first,
        onScreen: onScreenAt(now, top),
        count: all.length,
        trackStyle: { height: `${trackHeight(now)}px` },
        sliceStyle: { transform: `translateY(${offset}px)` },
      };
    },
    { equals: deepEqual },
  );

  function scrollToDepth(depth: number): void {
    const top = scrollTopFor(geometry(), depth);
    // Setting `scrollTop` forces a layout, which typing a search should not pay for.
    if (top === port.value.top) return;
    port.set({ ...port.value, top });
    if (scroller) scroller.scrollTop = top;
  }

  return {
    view,
    behaviour(element) {
      scroller = element;
      const setHeight = (name: string) => (height: number) =>
        element.style.setProperty(name, `${height}px`);
      const resizes = new ResizeObserver(() =>
        port.set({ top: element.scrollTop, height: element.clientHeight }),
      );
      const stop = stopAll(
        rowHeight.subscribe(setHeight('--row-height')),
        headerHeight.subscribe(setHeight('--header-height')),
        listen(element, { scroll: () => port.set({ ...port.value, top: element.scrollTop }) }),
        () => resizes.disconnect(),
        () => (scroller = undefined),
      );
      element.scrollTop = port.value.top;
      resizes.observe(element);
      return stop;
    },
    reveal(index) {
      const { viewport, rowHeight } = geometry();
      const depth = depthAt(geometry(), port.value.top);
      const top = index * rowHeight;
      if (top < depth) scrollToDepth(top);
      else if (top + rowHeight > depth + viewport) scrollToDepth(top + rowHeight - viewport);
    },
    scrollToRow: (index) => scrollToDepth(index * rowHeight.value),
    topRow: () => Math.round(depthAt(geometry(), port.value.top) / rowHeight.value),
    rowsInView: () => Math.max(1, Math.floor(geometry().viewport / rowHeight.value)),
  };
}
