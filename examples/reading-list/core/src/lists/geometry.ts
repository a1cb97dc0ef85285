/** Firefox lays out nothing taller than about 17.8 million pixels, and Chromium about 33 million. */
export const MAX_TRACK_HEIGHT = 15_000_000;
const OVERSCAN = 3;

/** The measures of a list with rows of one height, in pixels. */
export interface Geometry {
  readonly count: number;
  readonly rowHeight: number;
  readonly viewport: number;
}

/** The rows from `first` up to, but not including, `end`. */
export interface Range {
  readonly first: number;
  readonly end: number;
}

/** The rows to draw, and where to put the first of them. */
export interface Slice extends Range {
  readonly offset: number;
}

/** The height of the element that scrolls. Past the browsers' limit, it stands for more. */
export function trackHeight({ count, rowHeight }: Geometry): number {
  return Math.min(count * rowHeight, MAX_TRACK_HEIGHT);
}

function stretch(geometry: Geometry): number {
  const { count, rowHeight, viewport } = geometry;
  const full = count * rowHeight;
  return full > MAX_TRACK_HEIGHT ? (full - viewport) / (MAX_TRACK_HEIGHT - viewport) : 1;
}

/** How far into the rows a scroll position is. */
export function depthAt(geometry: Geometry, scrollTop: number): number {
  const limit = Math.max(0, trackHeight(geometry) - geometry.viewport);
  return Math.max(0, Math.min(scrollTop, limit)) * stretch(geometry);
}

/** The scroll position that is `depth` pixels into the rows. */
export function scrollTopFor(geometry: Geometry, depth: number): number {
  return depth / stretch(geometry);
}

/** The rows that cover the viewport at a scroll position. */
export function onScreenAt(geometry: Geometry, scrollTop: number): Range {
  const { count, rowHeight, viewport } = geometry;
  const depth = depthAt(geometry, scrollTop);
  return {
    first: Math.floor(depth / rowHeight),
    end: Math.min(count, Math.ceil((depth + viewport) / rowHeight)),
  };
}

/** The same, with a few more on each side. */
export function sliceAt(geometry: Geometry, scrollTop: number): Slice {
  const { count, rowHeight } = geometry;
  const depth = depthAt(geometry, scrollTop);
  const onScreen = onScreenAt(geometry, scrollTop);
  const first = Math.max(0, onScreen.first - OVERSCAN);
  const end = Math.min(count, onScreen.end + OVERSCAN);
  return { first, end, offset: first * rowHeight - (depth - scrollTopFor(geometry, depth)) };
}
