import { ensureChromium, ensureFirefoxAndWebKit } from './browser.mjs';
import { build } from './run.mjs';
import { finish, tallyVitest } from './tally.mjs';

build('@dogear/react', '@dogear/vue', 'film-shelf');
const CHROME_PATH = await ensureChromium();
ensureFirefoxAndWebKit();

const args = ['--config', 'tests/browsers/vitest.config.ts'];
finish('browsers-total', tallyVitest('browsers', args, { CHROME_PATH }));
