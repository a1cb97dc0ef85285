import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { findChromium } from '../tooling/chromium.mjs';
import { findProgram } from '../tooling/find-program.mjs';
import { run } from './run.mjs';

/**
 * Installs Debian's packages, where this process may. Says whether that worked.
 * @param {...string} packages
 * @returns {boolean}
 */
function installFromDebian(...packages) {
  return (
    process.getuid?.() === 0 &&
    existsSync('/etc/debian_version') &&
    run('apt-get', ['update', '-qq']) &&
    run('apt-get', ['install', '-y', '-qq', ...packages], { DEBIAN_FRONTEND: 'noninteractive' })
  );
}

/**
 * The path of a Chromium, which is fetched when there is none. Ends this process if that fails.
 * @returns {Promise<string>}
 */
export async function ensureChromium() {
  const { chromium } = await import('@playwright/test');
  const find = () => [findChromium() ?? chromium.executablePath()].find(existsSync);
  if (!find() && !process.env.CHROME_PATH) {
    console.error('No Chromium is on the PATH or in CHROME_PATH. Getting one…');
    if (!installFromDebian('chromium') || !find()) run('playwright', ['install', 'chromium']);
  }
  const path = find();
  if (path) return path;
  console.error('A browser is needed. Install Chromium, or set CHROME_PATH to one that exists.');
  process.exit(1);
}

/**
 * Installs what the tests in Firefox and WebKit lack. Ends this process if that fails.
 * @returns {void}
 */
export function ensureFirefoxAndWebKit() {
  const binding = "imports.gi.versions.WebKit2 = '4.1'; imports.gi.WebKit2";
  const missing = () =>
    Object.entries({
      'firefox-esr': findProgram('firefox-esr', 'firefox'),
      'webkit2gtk-driver': findProgram('WebKitWebDriver'),
      gjs: findProgram('gjs'),
      'gir1.2-webkit2-4.1': spawnSync('gjs', ['-c', binding]).status === 0,
      xvfb: findProgram('xvfb-run'),
      xauth: findProgram('xauth'),
      procps: findProgram('pgrep'),
    }).flatMap(([name, found]) => (found ? [] : [name]));
  const needed = missing();
  if (needed.length === 0) return;
  console.error(`The tests in Firefox and WebKit need ${needed.join(', ')}.`);
  if (installFromDebian('--no-install-recommends', ...needed) && missing().length === 0) return;
  console.error(
    `They could not be installed. On Debian, run: sudo apt-get install ${needed.join(' ')}\n` +
      'On another system, run these tests in a Debian container.',
  );
  process.exit(1);
}
