import { KeelsonError, REFUSALS, type RefusalCode } from '@keelson/sync/protocol';

/** An error whose code and message are meant for the client. */
export function refusal(code: RefusalCode, message: string): KeelsonError {
  return new KeelsonError(code, message);
}

/** Asks the client to try again. Only the operator is told the cause. */
export function unavailable(what: string, cause: unknown): KeelsonError {
  return new KeelsonError('sync-unavailable', `${what} is not available. Try again.`, { cause });
}

export function isRefusal(error: unknown): error is KeelsonError & { code: RefusalCode } {
  return error instanceof KeelsonError && Object.hasOwn(REFUSALS, error.code);
}

export function tooLarge(what: string, limit: number): KeelsonError {
  return refusal('sync-too-large', `${what} is larger than the server's limit of ${limit} bytes.`);
}
