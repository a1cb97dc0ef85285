// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- an ambient module cannot be imported
/// <reference path="./sql-js.d.ts" />
import { KeelsonError } from '@keelson/errors';
import type { SqlJsStatic } from 'sql.js';

const WASM = 'sql.js/dist/sql-wasm-browser.wasm';

/** The size of the `.wasm` of the pinned sql.js. Another build would link, and then misbehave. */
const WASM_BYTES = 688_280;

/** How Chromium, Firefox and WebKit say that a page may not run WebAssembly. */
const FORBIDDEN = /content.security.policy|blocked by CSP|unsafe-eval/i;

const EMPTY_MODULE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

/** Node's own modules, reached in a way that no bundler follows. */
function nodeModules(): typeof process.getBuiltinModule | undefined {
  return (globalThis as { process?: Partial<typeof process> }).process?.getBuiltinModule;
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

async function wasmAt(location: string): Promise<Uint8Array<ArrayBuffer>> {
  let bytes = await readBytes(location, 'default');
  // The wrong file may be the browser's cached copy.
  if (faultIn(bytes)) bytes = await readBytes(location, 'reload');
  const fault = faultIn(bytes);
  if (fault) throw new Error(fault);
  return bytes;
}

async function ownWasm(): Promise<Uint8Array<ArrayBuffer>> {
  const modules = nodeModules()?.('node:module');
  if (modules) return wasmAt(modules.createRequire(import.meta.url).resolve(WASM));
  // A script, and not `new URL(…, import.meta.url)`: bundlers copy such a file even into an app that
  // never calls this, and development servers lose it when they move the code.
  const { default: url } = await import('sql.js/dist/sql-wasm-browser.wasm?url&inline');
  const text = atob(url.slice(url.indexOf(',') + 1));
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  if (!url.startsWith('data:application/gzip')) return bytes;
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return new Uint8Array(await new Response(unpacked).arrayBuffer());
}

function explain(cause: unknown, wasmUrl: string | URL | undefined): string {
  const reason = (cause instanceof Error ? cause.message : String(cause)).replace(/\.$/, '');
  if (FORBIDDEN.test(reason))
    return (
      "This page's Content Security Policy forbids WebAssembly, which SQLite needs. " +
      "Add 'wasm-unsafe-eval' to its script-src, or use memoryController(), which needs none."
    );
  if (wasmUrl === undefined)
    return (
      `SQLite could not be loaded: ${reason}. Check the connection and load the page again, ` +
      `or serve ${WASM} and name its address with sqliteController({ wasmUrl }).`
    );
  return (
    `SQLite's .wasm file could not be loaded from ${String(wasmUrl).slice(0, 200)}: ${reason}. ` +
    `Serve ${WASM} there, or leave out wasmUrl.`
  );
}

/** Loads SQLite. sql.js remembers a failed start for good, so it only meets a checked module. */
export async function loadSqlite(wasmUrl: string | URL | undefined): Promise<SqlJsStatic> {
  try {
    const wasm = wasmUrl === undefined ? ownWasm() : wasmAt(String(wasmUrl));
    const [module, { default: start }] = await Promise.all([
      wasm.then((bytes) => WebAssembly.compile(bytes)),
      import('sql.js/dist/sql-wasm-browser.js'),
    ]);
    // WebKit applies the page's policy only at this step. Met inside sql.js, that would hang a retry.
    await WebAssembly.instantiate(new Uint8Array(EMPTY_MODULE));
    return await new Promise((resolve, reject) => {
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
      start(options).then(resolve, reject);
    });
  } catch (cause) {
    throw new KeelsonError('wasm-load-failed', explain(cause, wasmUrl), { cause });
  }
}
