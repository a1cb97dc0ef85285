import type { CDPSession } from '@playwright/test';

/** An event of Chromium's trace. Times are in microseconds. */
export interface TraceEvent {
  readonly name: string;
  readonly pid: number;
  readonly tid: number;
  readonly ts: number;
  readonly dur?: number;
  readonly args?: { readonly data?: { readonly message?: string } };
}

/** The events in which script runs. They nest, and include the layouts and collections that it forces. */
const SCRIPT = new Set(['FunctionCall', 'v8.callFunction', 'RunMicrotasks', 'EvaluateScript']);

/**
 * Chromium's last step in drawing a frame. A mark that the page posts would not do: during a
 * scroll, several frames can be drawn before a message is delivered.
 */
const END_OF_FRAME = 'Layerize';

/**
 * For each input, the milliseconds of script in the heaviest frame before the next input. Idle
 * frames therefore cannot thin out a percentile. The page marks each "input".
 */
export function scriptPerInput(events: readonly TraceEvent[]): number[] {
  const markOf = (event: TraceEvent): string | undefined =>
    event.name === 'TimeStamp' ? event.args?.data?.message : undefined;
  const main = events.find((event) => markOf(event) === 'input');
  const own = events.filter(({ pid, tid }) => pid === main?.pid && tid === main.tid);
  const heaviest: number[] = [];
  let [frame, countedUntil] = [0, 0];
  for (const event of own.sort((a, b) => a.ts - b.ts)) {
    if (event.name === END_OF_FRAME) frame = 0;
    else if (markOf(event) === 'input') heaviest.push(0);
    else if (SCRIPT.has(event.name)) {
      const end = event.ts + (event.dur ?? 0);
      frame += Math.max(0, end - Math.max(event.ts, countedUntil)) / 1000;
      countedUntil = Math.max(countedUntil, end);
      if (heaviest.length > 0) heaviest.push(Math.max(heaviest.pop() as number, frame));
    }
  }
  return heaviest;
}

/** Records Chromium's timeline during some work. */
export async function trace(cdp: CDPSession, work: () => Promise<void>): Promise<TraceEvent[]> {
  const batches: unknown[][] = [];
  const collect = ({ value }: { value: unknown[] }): number => batches.push(value);
  cdp.on('Tracing.dataCollected', collect);
  await cdp.send('Tracing.start', {
    traceConfig: {
      includedCategories: ['devtools.timeline', 'v8.execute', 'v8'],
      excludedCategories: ['*'],
    },
  });
  await work();
  const complete = new Promise((resolve) => cdp.once('Tracing.tracingComplete', resolve));
  await cdp.send('Tracing.end');
  await complete;
  cdp.off('Tracing.dataCollected', collect);
  return batches.flat() as TraceEvent[];
}
