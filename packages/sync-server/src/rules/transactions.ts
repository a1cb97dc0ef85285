import { transactionOf } from '@keelson/sync/protocol';
import type { Holdings } from './holdings.ts';
import { guessRequired } from './required-fields.ts';
import { file, isOfApp, isReserved, type Write } from './writes.ts';

/** Writes that are accepted or refused together. */
export interface Transaction {
  readonly writes: readonly Write[];
  /** Whether it was pieced together from merged state. */
  readonly isMerged: boolean;
  /** The transactions of several devices that it was made of, to be tried singly if it is refused. */
  readonly parts?: readonly Transaction[];
}

/** Defaults and sample data have such clocks, which belong to no transaction. */
const UNCHOSEN = '0'.repeat(23);
/** Stands for a transaction's name, and comes before all. */
const NOTES = '!';
/** Where the name of a transaction has the digits that stand for its device. */
const DEVICE = [11, 14] as const;

/** Merged text clears a reserved field at the clock of the value, which may be anybody's. */
function clears(write: Write): boolean {
  const fields = isOfApp(write) && write.op === 'update' ? Object.entries(write.fields) : [];
  return fields.length > 0 && fields.every(([name, value]) => value === null && isReserved(name));
}

function nameOf(write: Write): string {
  return write.clock.startsWith(UNCHOSEN) || clears(write) ? '' : transactionOf(write.clock);
}

function namesIn(writes: readonly Write[]): string[] {
  return [...new Set(writes.map(nameOf))].filter(Boolean);
}

export function latestName(writes: readonly Write[]): string | undefined {
  return namesIn(writes).sort().at(-1);
}

/** A name starts with its time, so this is about the order in which they were written. */
function inOrder(writes: readonly Write[], name: (write: Write) => string): Write[][] {
  const groups = new Map<string, Write[]>();
  for (const write of writes) file(groups, name(write), write);
  return [...groups.keys()].sort().map((key) => groups.get(key) as Write[]);
}

/**
 * Merged state has lost the values that were overwritten, so a create may lack a required field that
 * a later transaction holds. All writes of a new record therefore go with the latest of them, and so do
 * those of a record with reserved fields, which make sense only together.
 */
function fromState(changeSets: readonly Write[][], holdings: Holdings): Transaction[] {
  const names = new Map<Write, string>();
  for (const writes of changeSets) {
    const [only = '', other] = namesIn(writes);
    for (const write of writes) {
      if (!holdings.isChangedBy(write)) continue;
      // A note about some other transaction must not share the fate of sample data.
      const nameless = 'op' in write && !isOfApp(write) ? NOTES : '';
      names.set(write, nameOf(write) || (other ? '' : only) || nameless);
    }
  }
  const homes = new Map<string, string>();
  /** For each new record, the transaction that created it. */
  const births = new Map<string, string>();
  for (const write of names.keys()) {
    if (!isOfApp(write)) continue;
    const isNew = write.op === 'create' && write.clock > holdings.record(write.key).created;
    if (isNew) births.set(write.key, names.get(write) as string);
    if (isNew || Object.keys(write.fields).some(isReserved)) homes.set(write.key, '');
  }
  for (const [{ key }, name] of names) if (name > (homes.get(key) ?? name)) homes.set(key, name);
  const ownName = (write: Write): string => names.get(write) as string;
  const homeOf = (write: Write): string => homes.get(write.key) ?? ownName(write);
  let isRequired: ReturnType<typeof guessRequired> | undefined;
  /** Defaults and required fields stay with their create, so that no part leaves half a record. */
  function partOf(write: Write): string {
    const birth = births.get(write.key);
    if (birth === undefined || !isOfApp(write)) return ownName(write);
    isRequired ??= guessRequired(changeSets.flat());
    return nameOf(write) && !isRequired(write) ? ownName(write) : birth;
  }
  return inOrder([...names.keys()], homeOf).map((writes) => {
    const devices = new Set(namesIn(writes).map((name) => name.slice(...DEVICE)));
    if (devices.size < 2) return { writes, isMerged: true };
    const parts = inOrder(writes, partOf);
    return { writes, isMerged: true, parts: parts.map((it) => ({ writes: it, isMerged: true })) };
  });
}

/**
 * Cuts a push into transactions. As a rule each change set is one. A device's whole state, or a
 * backup that it has restored, has many in each. A client that lies about this gains nothing, since
 * every write is judged on top of those that were accepted before it.
 */
export function transactionsOf(
  changeSets: readonly Write[][],
  isMerged: boolean,
  holdings: Holdings,
): Transaction[] {
  const names = changeSets.map(namesIn);
  if (isMerged || names.some(({ length }) => length > 1)) return fromState(changeSets, holdings);
  // The pages of one large transaction follow each other.
  const runs: Write[][][] = [];
  for (const [at, writes] of changeSets.entries()) {
    const name = names[at]?.[0];
    if (name && name === names[at - 1]?.[0]) runs.at(-1)?.push(writes);
    else runs.push([writes]);
  }
  return runs.map((run) => ({ writes: run.flat(), isMerged: false }));
}
