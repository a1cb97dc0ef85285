import { requireArguments } from '@keelson/live';
import type { ErrorStorage } from './error-storage.ts';

/**
 * Reports every promise rejection that nothing handles, until the returned function is called.
 * In Node, such a rejection then no longer ends the process.
 */
export function captureRejections(
  errors: Pick<ErrorStorage, 'report'>,
  options: { readonly target?: EventTarget } = {},
): () => void {
  requireArguments('captureRejections(errors)', errors);
  const scope: Partial<EventTarget> & { process?: NodeJS.Process } = globalThis;
  const target = options.target ?? (scope.addEventListener ? (scope as EventTarget) : undefined);
  if (target) {
    const listener = (event: Event): void => {
      errors.report((event as PromiseRejectionEvent).reason);
    };
    target.addEventListener('unhandledrejection', listener);
    return () => target.removeEventListener('unhandledrejection', listener);
  }
  const listener = (reason: unknown): void => void errors.report(reason);
  scope.process?.on('unhandledRejection', listener);
  return () => void scope.process?.off('unhandledRejection', listener);
}
