import type { Device } from '../driver/device.ts';
import { Answers, check } from '../workload/answers.ts';
import { generateReadingList } from '../workload/reading-list.ts';
import { onNewDevice, type Bench } from './section.ts';

/** The length of each thumbnail. */
const THUMBNAIL_BYTES = 20_000;
/** One link in this many gets a thumbnail. */
export const LINKS_PER_THUMBNAIL = 50;

/** Measures memory along as many subscribe and unsubscribe cycles as there are links. */
export async function cycles(bench: Bench): Promise<void> {
  const { size } = bench;
  const sheet = bench.sheet('keelson', size);
  const quarter = Math.round(size / 4);
  await sheet.attempt(() =>
    onNewDevice(bench, (device) =>
      device.visit(async (tab) => {
        await tab.run('importAll', 'keelson', size);
        await tab.run('compact');
        // The first pass is a warm-up, in which code is compiled and bounded caches fill.
        for (let pass = 0; pass <= 4; pass++) {
          await tab.run('subscribeCycles', size, pass * quarter, (pass + 1) * quarter);
          sheet.add(`after ${pass}`, await tab.memory());
        }
      }),
    ),
  );
}

/** Times cold opens of two equal libraries in turn, of which one has thumbnails. */
export async function thumbnails(bench: Bench): Promise<void> {
  const { size } = bench;
  const sheet = bench.sheet('keelson', size);
  const count = Math.round(size / LINKS_PER_THUMBNAIL);
  const expected = new Answers(generateReadingList(size)).window();

  async function measure(devices: { without: Device; with: Device }): Promise<void> {
    for (const device of Object.values(devices)) {
      await device.visit(async (tab) => {
        await tab.run('importAll', 'keelson', size);
        if (device === devices.with) await tab.run('addThumbnails', count, THUMBNAIL_BYTES);
        await tab.run('compact');
      });
    }
    const opens = 2 * bench.runs - 1;
    for (let open = 1; open <= opens; open++) {
      for (const [name, device] of Object.entries(devices)) {
        await device.visit(async (tab) => {
          const { time, rows } = await tab.run('coldOpen', 'keelson');
          check('the list after opening', rows, expected);
          sheet.add(name, time);
          if (open < opens || device !== devices.with) return;
          check('the thumbnails', await tab.run('countThumbnails', THUMBNAIL_BYTES), count);
        });
      }
    }
  }

  await sheet.attempt(() =>
    onNewDevice(bench, (without) =>
      onNewDevice(bench, (other) => measure({ without, with: other })),
    ),
  );
}
