import { setImmediate as endOfTick } from 'node:timers/promises';
import type {
  ChangeSet,
  Clock,
  PushReceipt,
  PushRequest,
  Receipt,
  Verdict,
} from '@keelson/sync/protocol';
import type { Caller } from '../accounts/account.ts';
import { planPush, type PushSteps } from '../accounts/push.ts';
import { createTurns } from '../database/turns.ts';
import { unavailable } from '../refusal.ts';
import type { Settings } from '../settings.ts';
import type { Access } from '../spaces/access.ts';
import { readHeldRows } from './held-rows.ts';
import { Holdings } from './holdings.ts';
import { createAsking, createTeller } from './hooks.ts';
import { Judge, type Refusal, type Standard } from './judge.ts';
import { overwrite } from './overwrite.ts';
import { PastRefusals } from './past-refusals.ts';
import { transactionsOf } from './transactions.ts';
import { changeSetFrom, file, writesIn } from './writes.ts';

/** How often a push is judged again because others have changed its records meanwhile. */
const MOST_TRIES = 16;
/** Beyond this many, the refusals of a whole state are told as one for each reason. */
const MOST_TOLD_SINGLY = 20;
/** No wall clock gives a later time than this. */
const LAST_TIME = parseInt('zz0000000', 36);

/** A push, and the way to commit it under its log's lock. */
export interface Push extends PushRequest {
  readonly caller: Caller;
  /** Whether the server itself wrote it, which no rule is asked about. */
  readonly byServer: boolean;
  commit(steps: (access: Access) => PushSteps): Promise<Receipt>;
}

/** Holds pushes to roles and rules, and tells the app of them. */
export interface JudgedPushes {
  /** With nobody to ask or tell, it merges the push without looking at a value. */
  push(push: Push): Promise<PushReceipt>;
  /** Waits for the running calls of `onCommit`. */
  settle(): Promise<void>;
}

/** The rule is waiting for something, and must not hold the log's lock meanwhile. */
class Deferred extends Error {
  constructor(readonly judging: Promise<unknown>) {
    super();
  }
}

/**
 * A value at the very last clock could never be replaced. The ceiling rises with time, so that a
 * write which was raised above the latest allowed clock is allowed too.
 */
function ceilingAt(now: number): Clock {
  return (LAST_TIME + Math.floor(now / 100)).toString(36);
}

function byReason(refusals: readonly Refusal[]): Refusal[] {
  const groups = new Map<string, Refusal[]>();
  for (const refusal of refusals) file(groups, refusal.reason, refusal);
  return Array.from(groups, ([reason, group]) => ({
    reason,
    records: group.flatMap(({ records }) => records),
    links: group.flatMap(({ links }) => links),
    writes: group.flatMap(({ writes }) => writes),
  }));
}

export function createJudgedPushes(settings: Settings): JudgedPushes {
  const { rules, timeouts, platform, onError } = settings;
  const { validate, onCommit, readers = [] } = rules;
  const teller = createTeller(onCommit, timeouts.validate, onError);
  const inTurn = createTurns();

  async function push(given: Push): Promise<PushReceipt> {
    const { caller, byServer, changeSets, merged, start } = given;
    const { id: account, space } = caller;
    const takesBack = given.takesBack || space !== undefined;
    const ask = validate && !byServer ? createAsking(validate, timeouts.validate) : undefined;
    const ceiling = ask || (space && !byServer) ? ceilingAt(platform.now()) : undefined;
    const isLate = ({ changes }: ChangeSet): boolean =>
      changes.some(({ clock }) => ceiling && clock >= ceiling);
    let outcome: { judge: Judge; verdict?: Verdict } | undefined;

    function steps({ role }: Access): PushSteps {
      outcome = undefined;
      if (!ask && !onCommit && role !== 'reader' && !changeSets.some(isLate))
        return planPush(changeSets);
      const writes = changeSets.map(writesIn);
      const past = takesBack && !byServer ? new PastRefusals(account ?? '', start) : undefined;
      return {
        look: async (view) =>
          (await Promise.all([readHeldRows(view, writes.flat()), past?.read(view)]))[0],
        async plan(view, held, seq) {
          const holdings = new Holdings(view, held.values());
          const standard: Standard = {
            ...{ role, takesBack, ceiling, readers, log: caller.account },
            ask:
              ask &&
              ((effect, clock) => ask({ account: account ?? '', space, role, ...effect }, clock)),
          };
          const judge = new Judge(holdings, standard, past);
          const transactions = transactionsOf(writes, merged, holdings);
          const judging = (async () => {
            for (const transaction of transactions) await judge.decide(transaction);
          })();
          // The next try finds the answers, unless what they were about has changed.
          if (await Promise.race([judging, endOfTick(true)])) throw new Deferred(judging);

          judge.finish();
          await past?.save(view, platform.now());
          outcome = { judge };
          const stored = [changeSetFrom(judge.accepted.flat())];
          const unstored = judge.refused.flatMap((it) => it.writes).concat(judge.withheld);
          if (unstored.length === 0) return planPush(stored).plan(view, held, seq);
          const isFlood = transactions[0]?.isMerged && judge.refused.length > MOST_TOLD_SINGLY;
          const refused = isFlood ? byReason(judge.refused) : judge.refused;
          outcome.verdict = {
            refused: refused.map((it) => ({ ...it, writes: changeSetFrom(it.writes) })),
            withheld: changeSetFrom(judge.withheld),
            state: holdings.stateUnder(unstored),
          };
          const replaceable = unstored.filter(({ clock }) => !ceiling || clock < ceiling);
          if (!takesBack) stored.push(overwrite(holdings, replaceable));
          return planPush(stored).plan(view, held, seq);
        },
      };
    }

    async function attempt(tries: number): Promise<Receipt | undefined> {
      for (let tried = 0; tried < tries; tried++) {
        try {
          return await given.commit(steps);
        } catch (error) {
          if (!(error instanceof Deferred)) throw error;
          await error.judging;
        }
      }
      return undefined;
    }

    // Pushes that keep changing each other's records go one at a time.
    const receipt = (await attempt(2)) ?? (await inTurn(caller.account, () => attempt(MOST_TRIES)));
    if (!receipt) {
      const message = 'The records of a push changed each time that "validate" was being asked.';
      throw unavailable('The rule', new Error(message));
    }
    const who = { account, space, ...(byServer && { byServer }) };
    if (onCommit) teller.tell(outcome?.judge.effects.map((it) => ({ ...who, ...it })) ?? []);
    if (!outcome?.verdict) return receipt;
    // A device skips a commit that follows on from its own point, and this one it has to pull.
    return takesBack ? { ...receipt, verdict: outcome.verdict } : { ...receipt, from: receipt.to };
  }

  return { push, settle: teller.settle };
}
