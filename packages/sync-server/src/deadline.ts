import { unavailable } from './refusal.ts';

/** Waits for work that cannot be cancelled, and refuses with `sync-unavailable` when it takes too long. */
export function within<T>(milliseconds: number, what: string, work: T | Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout;
  const late = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => {
      reject(unavailable(what, new Error(`${what} gave no answer in ${milliseconds} ms.`)));
    }, milliseconds);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}
