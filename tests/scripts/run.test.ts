import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../scripts/run.mjs';

const ARGUMENTS = ['two words', '--out=C:\\My Files\\', 'a&b|c', '"quoted"', '%PATH% $HOME', ''];

test.each(['node', 'npm', 'tool'])(
  '%s gets its arguments whole where the platform is Windows and the path has a space',
  async (command) => {
    const root = realpathSync(mkdtempSync(join(tmpdir(), 'keelson & co ')));
    onTestFinished(() => rmSync(root, { recursive: true }));
    cpSync(join(ROOT, 'scripts'), join(root, 'scripts'), { recursive: true });
    function write(path: string, text: string) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
      return join(root, path);
    }
    const echo = 'console.log(JSON.stringify(process.argv.slice(2)))';
    const tool = write('node_modules/@some/tool/cli.js', echo);
    const packages = { 'node_modules/@some/tool': { bin: { tool: 'cli.js' } } };
    write('package-lock.json', JSON.stringify({ packages }));
    const args = command === 'node' ? [tool, ...ARGUMENTS] : ARGUMENTS;
    const main = write(
      'main.mjs',
      `import { run } from './scripts/run.mjs';
       Object.defineProperty(process, 'platform', { value: 'win32' });
       run('${command}', ${JSON.stringify(args)});`,
    );
    const env = { ...process.env, npm_execpath: write('npm/npm-cli.js', echo) };
    const { stdout } = await promisify(execFile)(process.execPath, [main], { env });
    expect(JSON.parse(stdout)).toEqual(ARGUMENTS);
  },
);
