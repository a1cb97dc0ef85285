import { toId } from '@keelson/store';
import type { World } from '../world.ts';
import { FORBIDDEN, type Board } from './board.ts';
import type { Office } from './office.ts';
import type { Seat, Tab } from './seat.ts';

/** What the actions of one run share. */
export interface TeamRun {
  readonly world: World;
  readonly office: Office;
  readonly seats: readonly Seat[];
  /** Whose each receipt is. */
  readonly authors: Map<string, Seat>;
  readonly hasRestores: boolean;
}

const CARDS = ['a', 'b', 'c', 'd'].map((id) => toId('card', id));
const LABELS = ['urgent', 'later', FORBIDDEN].map((id) => toId('label', id));

function change({ entities: { card, label } }: Board, world: World, receipt: string): string {
  const id = world.pick(CARDS);
  const value = world.random() < 0.25 ? `${FORBIDDEN} ${receipt}` : receipt;
  if (!card.get(id)) return `creates ${card.create({ id, title: value })} as "${value}"`;
  const kind = world.pick([
    'title',
    'title',
    'notes',
    'approval',
    'link',
    'unlink',
    'delete',
  ] as const);
  if (kind === 'delete') return (card.delete(id), `deletes ${id}`);
  if (kind !== 'link' && kind !== 'unlink')
    return (card.update(id, { [kind]: value }), `sets ${id}.${kind} to "${value}"`);
  const name = world.pick(LABELS);
  if (!label.get(name)) label.create({ id: name });
  card[kind](id, 'labels', name);
  return `${kind}s ${id} and ${name}`;
}

async function edit({ world, authors }: TeamRun, seat: Seat, tab: Tab): Promise<void> {
  const { store } = tab;
  const receipt = `r${authors.size}`;
  authors.set(receipt, seat);
  const bytes = new TextEncoder().encode(receipt);
  const picture = world.random() < 0.08 ? await store.blobs.put(bytes) : undefined;
  store.transaction(() => {
    const done = Array.from({ length: 1 + world.below(2) }, () => change(store, world, receipt));
    const id = toId('receipt', receipt);
    store.transaction(() => store.entities.receipt.create({ id, picture }), { undoable: false });
    world.log(`${tab.name}: ${receipt} ${done.join(', and ')}`);
  });
  await store.flush();
  seat.owed.add(receipt);
}

async function changeRole({ world, office, seats }: TeamRun, { account }: Seat): Promise<void> {
  const was = office.roles.get(account);
  const role = world.pick(['owner', 'writer', 'writer', 'reader', was && undefined] as const);
  if (role === was) return;
  world.note(role ? 'change of role' : 'removal');
  world.log(`${account} becomes ${role ?? 'a stranger'}`);
  await office.setRole(account, role);
  for (const seat of was ? [] : seats.filter((it) => it.account === account))
    for (const tab of seat.tabs) seat.rejoin(tab).catch(seat.tolerate);
}

function inTab(run: TeamRun, seat: Seat, tab: Tab): unknown {
  const { world } = run;
  const { store, life } = tab;
  const did = <T>(what: string, result?: T) => (world.log(`${tab.name}: ${what}`), result);
  const chance = world.below(100);
  if (chance < 58) return edit(run, seat, tab);
  if (chance < 68) return did(`undoes: ${store.undo()}`);
  if (chance < 71) return did(`redoes: ${store.redo()}`);
  if (chance < 80) return did('syncs now', tab.sync.syncNow());
  if (chance < 87) return did('compacts', store.compact());
  if (chance < 90) return did('collects blobs', store.blobs.collect({ graceMilliseconds: 0 }));
  if (chance < 94) return did('freezes', (life.frozenUntil = world.now + world.below(8000)));
  if (chance < 97) return (world.note('killed tab'), life.end());
  return seat.closeTab(tab);
}

/** Does one random thing. What a device starts goes on while time passes. */
export async function act(run: TeamRun): Promise<void> {
  const { world, office } = run;
  const seat = world.pick(run.seats);
  const awake = seat.tabs.filter(({ life }) => life.frozenUntil <= world.now);
  const chance = world.below(100);
  if (chance < 5) return changeRole(run, seat);
  if (chance < 8) {
    world.log('The server is backed up.');
    return world.finish('A backup', office.takeBackup());
  }
  if (chance < 10 && run.hasRestores) {
    world.note('restore');
    world.log('The server is restored.');
    return world.finish('A restore', office.restore());
  }
  if (chance < 15) {
    seat.online.set(!seat.online.value);
    return world.log(`${seat.name}: goes ${seat.online.value ? 'online' : 'offline'}`);
  }
  const opens = awake.length === 0 || (chance < 22 && seat.tabs.length < 3);
  const work = async (): Promise<unknown> =>
    opens ? seat.openTab() : inTab(run, seat, world.pick(awake));
  work().catch(seat.tolerate);
}
