import { rmSync } from 'node:fs';
import { ensureChromium } from './browser.mjs';
import { build, run } from './run.mjs';
import { finish, REPORTS, tally, tallyVitest } from './tally.mjs';

rmSync(REPORTS, { recursive: true, force: true });
build();
const CHROME_PATH = await ensureChromium();

const unit = tallyVitest('unit', ['--typecheck'], { CHROME_PATH });
const browser = tally(
  'browser',
  (file) =>
    run('playwright', ['test', '--reporter=list,json'], {
      CHROME_PATH,
      PLAYWRIGHT_JSON_OUTPUT_NAME: file,
    }),
  (
    /** @type {{ stats: Record<'expected' | 'unexpected' | 'flaky' | 'skipped', number> }} */ {
      stats,
    },
  ) => ({
    passed: stats.expected,
    total: stats.expected + stats.unexpected + stats.flaky + stats.skipped,
  }),
);

finish('total', { passed: unit.passed + browser.passed, failed: unit.failed + browser.failed });
