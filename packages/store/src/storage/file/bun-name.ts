import { createRequire } from 'node:module';
import { getSystemErrorName } from 'node:util';

const AF_UNIX = 1;
const SOCK_STREAM = 1;
const SOCK_CLOEXEC = 0x80000;

/** What is used of `bun:ffi`. */
interface Ffi {
  dlopen(library: string, functions: object): { symbols: Libc; close(): void };
  read: { i32(address: number): number };
}

interface Libc {
  socket(domain: number, type: number, protocol: number): number;
  bind(socket: number, address: Uint8Array, length: number): number;
  close(socket: number): number;
  __errno_location(): number;
}

/**
 * Binds an abstract socket on Bun, through the C library. Bun's own sockets refuse a name of the
 * full 108 bytes, and under any other name Bun and Node would not lock each other out.
 */
export function holdNameOnBun(name: string): () => Promise<void> {
  const { dlopen, read } = createRequire(process.execPath)('bun:ffi') as Ffi;
  // musl answers to this name too.
  const library = dlopen('libc.so.6', {
    socket: { args: ['int', 'int', 'int'], returns: 'int' },
    bind: { args: ['int', 'ptr', 'u32'], returns: 'int' },
    close: { args: ['int'], returns: 'int' },
    __errno_location: { returns: 'ptr' },
  });
  const libc = library.symbols;
  const errno = libc.__errno_location();
  const address = Buffer.concat([
    new Uint8Array(Uint16Array.of(AF_UNIX).buffer),
    Buffer.from(name),
  ]);
  const socket = libc.socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  function release(): void {
    if (socket >= 0) libc.close(socket);
    library.close();
  }
  if (socket >= 0 && libc.bind(socket, address, address.length) === 0) return async () => release();
  const code = getSystemErrorName(-read.i32(errno));
  release();
  throw Object.assign(new Error(`${code}: the lock's socket cannot be bound`), { code });
}
