import { findProgram } from './find-program.mjs';

const NAMES = [
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
  'chrome.exe',
];

/** Flags that keep a test browser from calling home. */
export const QUIET_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-first-run',
];

/**
 * The Chromium named in `CHROME_PATH`, or else the first on the PATH.
 * @returns {string | undefined}
 */
export function findChromium() {
  return process.env.CHROME_PATH || findProgram(...NAMES);
}
