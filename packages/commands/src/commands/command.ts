import type { ReportOptions } from '@keelson/errors';
import { constant, createBinding, derive, follow, shallowEqual, type Live } from '@keelson/live';
import { describeShortcuts, type KeyboardPlatform } from '../shortcuts/shortcut.ts';
import type { Confirmations } from './confirmations.ts';
import {
  resolve,
  toLive,
  type Command,
  type CommandDefinition,
  type CommandState,
  type Outcome,
  type Question,
} from './definition.ts';

/** What the commands of one scene share. */
export interface Host {
  readonly platform: Live<KeyboardPlatform>;
  readonly confirmations: Confirmations;
  /** The id of the modal on top, if any. */
  readonly openModal: () => string | undefined;
  readonly onError: (error: unknown, options?: ReportOptions) => void;
}

/** A command, with what only the registry may do to it. */
export interface Built<T> {
  readonly command: Command<T>;
  /** Asks again after a restart, if there is still something to ask. It never runs unasked. */
  readonly askAgain: () => boolean;
}

function isSomething(target: unknown): boolean {
  return Array.isArray(target) ? target.length > 0 : target !== undefined && target !== null;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Builds a command from its definition. */
export function buildCommand<T>(
  definition: CommandDefinition<T>,
  host: Host,
  radio = false,
): Built<T> {
  const { id, concurrent = false, destructive = false } = definition;
  const { onError } = host;
  const ownTarget = definition.target ?? constant(undefined as T);
  const runs = createBinding<readonly AbortController[]>([], { onError });
  const running = derive([runs], (all) => all.length > 0);
  const keys = derive([host.platform], (platform) =>
    describeShortcuts(definition.shortcut, platform),
  );
  const toggle = definition.checked !== undefined;

  function enabledFor(target: T): Live<boolean> {
    const { allowed } = definition;
    const enabled = definition.enabled ?? (!definition.target || isSomething(target));
    if (allowed === undefined) return resolve(enabled, target);
    return derive([toLive(allowed), resolve(enabled, target)], (may, can) => may && can);
  }

  const canRun = (target: T): boolean => (concurrent || !running.value) && enabledFor(target).value;
  const questionFor = (target: T): Question | undefined =>
    typeof definition.confirm === 'function' ? definition.confirm(target) : definition.confirm;

  async function perform(target: T): Promise<Outcome> {
    const controller = new AbortController();
    const startedIn = host.openModal();
    try {
      // The world may have changed while the user was being asked, or before a retry.
      if (!canRun(target)) return 'disabled';
      const checked = resolve(definition.checked, target).value;
      const result = definition.run(target, { checked, signal: controller.signal });
      if (isThenable(result)) {
        runs.set([...runs.value, controller]);
        try {
          await result;
        } finally {
          runs.set(runs.value.filter((other) => other !== controller));
        }
      }
      return controller.signal.aborted ? 'cancelled' : 'done';
    } catch (error) {
      // Closing a share sheet or a file picker rejects with an AbortError, which is no failure.
      if ((error as Error | undefined)?.name === 'AbortError') return 'cancelled';
      const nest = startedIn !== undefined && startedIn === host.openModal();
      onError(error, { nest, retry: () => perform(target) });
      return 'failed';
    }
  }

  async function start(source: Live<T>): Promise<Outcome> {
    let target: T;
    try {
      target = source.value;
      if (!canRun(target)) return 'disabled';
      const question = questionFor(target);
      if (!question) return perform(target);
      return await host.confirmations.ask({
        commandId: id,
        restorable: shallowEqual(target, ownTarget.value),
        question: {
          ...question,
          confirmLabel: question.confirmLabel ?? resolve(definition.title, target),
        },
        destructive,
        proceed: () => perform(target),
      });
    } catch (error) {
      onError(error);
      return 'failed';
    }
  }

  function bind(source: Live<T>): Command<T> {
    const run = (): Promise<Outcome> => start(source);
    const stateFor = (target: T): Live<CommandState> =>
      derive(
        [
          resolve(definition.title, target),
          resolve(definition.icon, target),
          enabledFor(target),
          resolve(definition.checked, target),
          running,
          keys,
        ],
        (title, icon, enabled, checked, isRunning, labels): CommandState => ({
          ...{ id, title, icon, checked, destructive, run, ...labels },
          kind: radio ? 'radio' : toggle ? 'toggle' : 'action',
          enabled: enabled && (concurrent || !isRunning),
          running: isRunning,
        }),
        { onError },
      );
    return {
      id,
      run,
      state: follow([source], stateFor, { equals: shallowEqual, onError }),
      on: (target) => (definition.target ? bind(toLive(target)) : command),
      cancel: () => runs.value.forEach((controller) => controller.abort()),
    };
  }

  const command = bind(ownTarget);
  return {
    command,
    askAgain() {
      if (!canRun(ownTarget.value) || !questionFor(ownTarget.value)) return false;
      void command.run();
      return true;
    },
  };
}
