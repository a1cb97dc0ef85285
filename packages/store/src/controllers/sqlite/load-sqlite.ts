// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- an ambient module cannot be imported
/// <reference path="./sql-js.d.ts" />
import { KeelsonError } from '@keelson/errors';
import type { Sqlite } from './cells.ts';

/** The size of the `.wasm` of the pinned sql.js. Another build would link, and then misbehave. */
const WASM_BYTES = 688_280;

/** Where that file says how many pages of 64 KiB its memory starts with, in two bytes of LEB128. */
const MEMORY_SIZE_AT = 2825;
/** 128 pages, in place of 338. It grows when SQLite needs more, and never shrinks. */
const MEMORY_SIZE = [0x80, 0x01];

const WASM_MODULE = 'sql.js/dist/sql-wasm-browser.wasm';

/** Node's own modules, reached in a way that no bundler follows. */
function nodeModules(): typeof process.getBuiltinModule | undefined {
  return (globalThis as { process?: Partial<typeof process> }).process?.getBuiltinModule;
}

function defaultLocation(): string {
  const node = nodeModules();
  if (node)
    return node('node:module')
      .createRequire(import.meta.url)
      .resolve(WASM_MODULE);
  // Bundlers recognise this form, copy the file and rewrite the address.
  return new URL('sql.js/dist/sql-wasm-browser.wasm', import.meta.url).href;
}

async function readBytes(location: string, cache: RequestCache): Promise<Uint8Array<ArrayBuffer>> {
  const files = nodeModules()?.('node:fs/promises');
  if (files && !/^(https?|data|blob):/.test(location)) {
    return new Uint8Array(
      await files.readFile(location.startsWith('file:') ? new URL(location) : location),
    );
  }
  const response = await fetch(location, { cache });
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

function faultIn(bytes: Uint8Array): string | undefined {
  const start = new TextDecoder().decode(bytes.subarray(0, 64));
  if (start.trimStart().startsWith('<')) return 'the answer is an HTML page, not WebAssembly';
  if (!start.startsWith('\0asm')) return 'the file is not WebAssembly';
  return bytes.length === WASM_BYTES
    ? undefined
    : 'the file is another build than this version needs';
}

async function compile(wasmUrl: string | URL | undefined): Promise<WebAssembly.Module> {
  let location = String(wasmUrl ?? WASM_MODULE);
  try {
    if (wasmUrl === undefined) location = defaultLocation();
    let bytes = await readBytes(location, 'default');
    // The wrong file may be the browser's cached copy.
    if (faultIn(bytes)) bytes = await readBytes(location, 'reload');
    const fault = faultIn(bytes);
    if (fault) throw new Error(fault);
    bytes.set(MEMORY_SIZE, MEMORY_SIZE_AT);
    return await WebAssembly.compile(bytes);
  } catch (cause) {
    throw new KeelsonError(
      'wasm-load-failed',
      `SQLite's .wasm file could not be loaded from ${location.slice(0, 200)}: ${(cause as Error).message}. ` +
        `Serve ${WASM_MODULE} there, or name its address with sqliteController({ wasmUrl }).`,
      { cause },
    );
  }
}

/** Loads SQLite. sql.js remembers a failed start for good, so it only meets a checked module. */
export async function loadSqlite(wasmUrl: string | URL | undefined): Promise<Sqlite> {
  const [module, { default: start }] = await Promise.all([
    compile(wasmUrl),
    import('sql.js/dist/sql-wasm-browser.js'),
  ]);
  return new Promise((resolve, reject) => {
    const options = {
      useOldExtensionFunctions: false,
      instantiateWasm(
        imports: WebAssembly.Imports,
        done: (instance: WebAssembly.Instance) => void,
      ) {
        WebAssembly.instantiate(module, imports).then(done, reject);
        return {};
      },
    };
    start(options).then((sqlite) => resolve(sqlite as Sqlite), reject);
  });
}
