import type { LibraryName } from '../adapters/libraries.ts';
import type { Device } from '../driver/device.ts';
import type { Site } from '../driver/site.ts';

/** The figures of one subject, a library or an app, at one size. */
export interface Sheet {
  add(metric: string, ...samples: number[]): void;
  /** Runs a part of the measuring, unless an earlier part failed. A failure is kept with the figures. */
  attempt(work: () => Promise<void>): Promise<void>;
}

/** What a section is given. */
export interface Bench {
  readonly libraries: readonly LibraryName[];
  readonly sizes: readonly number[];
  /** The largest of the sizes. Sections other than the comparison use it alone. */
  readonly size: number;
  readonly runs: number;
  /** An import that is slower, or below the largest size, runs once. Later runs open that copy. */
  readonly slowImportSeconds: number;
  /** Whether to print where the time goes. */
  readonly profile?: boolean;
  readonly site: Site;
  /** A folder on disk that is deleted after the run. */
  readonly scratch: string;
  device(): Promise<Device>;
  /** Starts a sheet, in place of any that an earlier run left for the same subject and size. */
  sheet(subject: string, size: number): Sheet;
}

/** A part of the benchmark that can be run by itself. */
export type Section = (bench: Bench) => Promise<void>;

/** Does some work on a new device, and then discards it. */
export async function onNewDevice(
  bench: Bench,
  work: (device: Device) => Promise<void>,
): Promise<void> {
  const device = await bench.device();
  try {
    await work(device);
  } finally {
    await device.discard();
  }
}
