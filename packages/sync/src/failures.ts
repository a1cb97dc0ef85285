import { KeelsonError } from '@keelson/errors';

export function hasCode<Code extends string>(
  error: unknown,
  ...codes: Code[]
): error is KeelsonError & { code: Code } {
  return error instanceof KeelsonError && codes.includes(error.code as Code);
}

/** A request that failed, with what those who repeat it need to know. */
export class RequestError extends KeelsonError {
  /** The status of the reply, if one came. */
  status?: number;
  /** The least time to wait before another attempt, in milliseconds. */
  retryAfter?: number;
  timedOut?: boolean;
}

export function offline(reason: string, cause?: unknown): RequestError {
  const message = `The sync server cannot be reached: ${reason}. Changes are kept until it can.`;
  return new RequestError('sync-offline', message, { cause });
}

export function timedOut(error: unknown): error is RequestError {
  return error instanceof RequestError && error.timedOut === true;
}

/** React Native's signals have neither `throwIfAborted` nor `reason`. */
export function throwIfAborted(signal: AbortSignal): void {
  if (signal.aborted) throw offline('the request was interrupted');
}

export function stopped(): KeelsonError {
  return new KeelsonError('sync-stopped', 'Sync was stopped, or its store was closed.');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The network layer names its own failures, so any other comes from the store. */
export function toSyncError(cause: unknown): KeelsonError {
  if (hasCode(cause, 'store-closed')) return stopped();
  if (cause instanceof KeelsonError && cause.code.startsWith('sync-')) return cause;
  const message = `Sync could not read or save this device's data: ${messageOf(cause)}`;
  return new KeelsonError('sync-storage-failed', message, { cause });
}
