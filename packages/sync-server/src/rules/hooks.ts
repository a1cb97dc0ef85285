import type { Clock } from '@keelson/sync/protocol';
import { within } from '../deadline.ts';
import { invalidOption } from '../options.ts';
import { isRefusal, unavailable } from '../refusal.ts';
import type {
  CommittedTransaction,
  OnCommit,
  ProposedTransaction,
  Rules,
  Validate,
} from './rules.ts';

/** @throws `sync-options-invalid`. */
export function resolveRules({ validate, onCommit, readers = [] }: Rules): Rules {
  for (const [name, given] of Object.entries({ validate, onCommit })) {
    if (given !== undefined && typeof given !== 'function')
      throw invalidOption(`"${name}" must be a function.`);
  }
  if (!Array.isArray(readers) || readers.some((reader) => typeof reader !== 'function'))
    throw invalidOption('"readers" must be a list of functions.');
  return { validate, onCommit, readers };
}

async function call(
  validate: Validate,
  transaction: ProposedTransaction,
  timeout: number,
): Promise<string | undefined> {
  const asking = (async () => validate(structuredClone(transaction)))().catch((cause: unknown) => {
    // Even an error that looks like a refusal is the rule's own failure.
    throw unavailable('The rule', cause ?? new Error('"validate" threw nothing.'));
  });
  const reason: unknown = (await within(timeout, 'The rule', asking)) ?? undefined;
  if (reason === undefined || typeof reason === 'string') return reason;
  // `false` could mean either.
  const message = `"validate" gave a ${typeof reason}. It must give a reason as text, or undefined.`;
  throw unavailable('The rule', invalidOption(message));
}

/** Gives a function that asks the rule for one push, and only once for each transaction and state. */
export function createAsking(
  validate: Validate,
  timeout: number,
): (transaction: ProposedTransaction, clock: Clock) => Promise<string | undefined> {
  const answers = new Map<string, Promise<string | undefined>>();
  return (transaction, clock) => {
    const question = clock + JSON.stringify(transaction);
    const answer = answers.get(question) ?? call(validate, transaction, timeout);
    answers.set(question, answer);
    return answer;
  };
}

/** Tells the app of commits. */
export interface Teller {
  /** Calls `onCommit` for each at once, in order, and reports its failures. */
  tell(transactions: readonly CommittedTransaction[]): void;
  /** Waits for the calls that are running, though not for ever. */
  settle(): Promise<void>;
}

export function createTeller(
  onCommit: OnCommit | undefined,
  timeout: number,
  onError: (error: unknown) => void,
): Teller {
  const running = new Set<Promise<unknown>>();
  return {
    tell(transactions) {
      for (const transaction of transactions) {
        const told = (async () => onCommit?.(structuredClone(transaction)))().catch(onError);
        const forget = (): boolean => running.delete(told);
        running.add(told);
        told.then(forget, forget);
      }
    },
    settle: () =>
      within(timeout, '"onCommit"', Promise.allSettled(running)).then(
        () => {},
        (error: unknown) => onError(isRefusal(error) ? error.cause : error),
      ),
  };
}
