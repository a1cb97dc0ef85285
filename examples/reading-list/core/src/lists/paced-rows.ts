import { createBinding, derive, type Live } from '@keelson/live';
import { recycle, type DrawnRow } from './recycle.ts';
import type { ListView } from './virtual-list.ts';

/** What is on screen is right by this frame after a change. */
const FRAMES = 3;
/** This many new rows on screen are never spread out. */
const FEW = 4;
/** Rows beyond the edges are in no hurry, and only top a frame up to this many. */
const UNHURRIED = 2;

/** A list's view, and the rows to draw for it in this frame. */
export interface Drawing<Id> {
  readonly view: ListView<Id>;
  readonly rows: readonly DrawnRow<Id>[];
  /** Whether some rows are still to be filled in. */
  readonly busy: boolean;
}

/** The frames of a page. */
export interface Frames {
  /** Calls back just before the next frame is drawn. */
  request(callback: () => void): void;
  /** A hidden page has no frames to spread work over. */
  isHidden(): boolean;
}

/** The rows of a virtual list, filled in a few a frame. */
export interface PacedRows<Id> {
  readonly drawing: Live<Drawing<Id>>;
  /** Starts pacing, and returns how to stop. Until then, every row is drawn at once. */
  start(frames: Frames): () => void;
}

/**
 * Spreads a change of many rows over frames, so that a jump or a search never holds up the next
 * input. Rows on screen come first, and those just beyond its edges after them.
 */
export function createPacedRows<Id>(
  view: Live<ListView<Id>>,
  active: Live<Id | undefined>,
): PacedRows<Id> {
  const ticks = createBinding(0);
  let frames: Frames | undefined;
  /** The rows of the last frame. Each change within a frame starts from them, and has one share. */
  let painted: readonly DrawnRow<Id>[] = [];
  /** How many frames in a row have had more to fill in on screen than their share. */
  let late = 0;
  /** The same, once the frame that is being prepared has been drawn. */
  let lateNext: number | undefined;

  const drawing = derive([view, active, ticks], (now, activeId): Drawing<Id> => {
    const { ids, first, onScreen } = now;
    const has = new Set(painted.map(({ id }) => id));
    const isNew = (id: Id): boolean => !has.has(id) && id !== activeId;
    const [from, to] = [onScreen.first - first, onScreen.end - first];
    const urgent = ids.slice(from, to).filter(isNew);
    const queue = [...urgent, ...ids.slice(to).filter(isNew), ...ids.slice(0, from).filter(isNew)];
    const share = Math.max(FEW, Math.ceil((to - from) / FRAMES));
    // A list that keeps moving, as under a dragged scroll bar, stays late and is drawn in full.
    const due = Math.max(UNHURRIED, Math.min(urgent.length, late < FRAMES - 1 ? share : Infinity));
    const waiting = new Set(!frames || frames.isHidden() ? [] : queue.slice(due));
    const rows = recycle(painted, { ids, first, waiting, active: activeId });
    lateNext = urgent.length > share ? late + 1 : 0;
    if (!frames) painted = rows;
    return { view: now, rows, busy: waiting.size > 0 };
  });

  function start(given: Frames): () => void {
    let isRequested = false;
    let isStopped = false;

    function request(): void {
      if (!isRequested) given.request(finishFrame);
      isRequested = true;
    }

    function finishFrame(): void {
      if (isStopped) return;
      // A scroll or a key may have taken this frame's share already.
      if (lateNext === undefined) ticks.set(ticks.value + 1);
      const { rows, busy } = drawing.value;
      painted = rows;
      late = lateNext ?? 0;
      lateNext = undefined;
      isRequested = false;
      if (busy || late > 0) request();
    }

    const changes = drawing.subscribe(request);
    frames = given;
    late = lateNext = 0;
    return () => {
      isStopped = true;
      frames = undefined;
      changes.unsubscribe();
      ticks.set(ticks.value + 1);
    };
  }

  return { drawing, start };
}
