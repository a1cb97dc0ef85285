import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/**
 * The script of the npm that started this process, or else of the one that came with Node.
 * @returns {string | undefined}
 */
function npmScript() {
  return [
    process.env.npm_execpath ?? '',
    join(dirname(process.execPath), 'node_modules', 'npm', 'bin', 'npm-cli.js'),
  ].find((path) => basename(path) === 'npm-cli.js' && existsSync(path));
}

/**
 * The script behind a command that one of a project's dependencies provides.
 * @param {string} root
 * @param {string} command
 * @returns {string | undefined}
 */
function toolScript(root, command) {
  /** @type {{ packages: Record<string, { bin?: Record<string, string> }> }} */
  const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
  for (const [folder, { bin }] of Object.entries(packages)) {
    if (bin?.[command] && folder.lastIndexOf('node_modules/') === 0)
      return join(root, folder, bin[command]);
  }
  return undefined;
}

/**
 * The program and the arguments that run a command without a shell. On Windows, npm and the tools
 * that it installs are batch files, and the shell that those need splits an argument at a space.
 * @param {string} root The project whose tools are meant.
 * @param {string} command
 * @param {string[]} args
 * @returns {[program: string, args: string[]]}
 */
export function invocation(root, command, args) {
  if (command === 'node') return [process.execPath, args];
  const script = command === 'npm' ? npmScript() : toolScript(root, command);
  return script ? [process.execPath, [script, ...args]] : [command, args];
}
