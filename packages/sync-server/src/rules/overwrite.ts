import {
  ChangeSetBuilder,
  exists,
  type ChangeSet,
  type Clock,
  type RecordState,
} from '@keelson/sync/protocol';
import type { Holdings } from './holdings.ts';
import { file, type LinkWrite, type RecordWrite, type Write } from './writes.ts';

const ORIGINS = '@undo';
const SHORT_CLOCK = 23;

function latest(writes: readonly { clock: Clock }[]): Clock {
  return writes.reduce((found, { clock }) => (clock > found ? clock : found), '');
}

/** Comes after all clocks of a transaction, and before those of its device's next. */
function justAfter(clock: Clock): Clock {
  const last = clock.slice(0, SHORT_CLOCK).replace(/z+$/, '');
  const digit = (parseInt(last.slice(-1), 36) + 1).toString(36);
  return (last.slice(0, -1) + digit).padEnd(SHORT_CLOCK, '0');
}

/**
 * Undoes refused writes for a device that cannot take them back, and would only send them again:
 * what the server holds is written once more, under clocks just after theirs. Each clock gets an
 * origin, as after an undo, so that other devices still know how old those values are.
 */
export function overwrite(holdings: Holdings, refused: readonly Write[]): ChangeSet {
  const builder = new ChangeSetBuilder();
  const clocks = new Map<string, Clock>();

  function clockFor(rival: Clock, origin: Clock, since?: Clock): Clock {
    const name = [justAfter(rival), origin, since].join();
    let clock = clocks.get(name);
    if (clock) return clock;
    clocks.set(name, (clock = justAfter(rival) + clocks.size.toString(36).padStart(5, '0')));
    const fields = { origin, undos: '', ...(since !== undefined && { since }) };
    builder.write('create', clock, ORIGINS, clock, fields);
    return clock;
  }

  function restoreRecord(state: RecordState, writes: readonly RecordWrite[]): void {
    const { key, entity, id } = writes[0] as RecordWrite;
    const ending = (op: RecordWrite['op']): Clock => latest(writes.filter((it) => it.op === op));
    // The device's tombstone cannot be removed, so everyone gets it, and all that it erases again.
    const deleted = exists(state) ? ending('delete') : justAfter(latest(writes));
    if (deleted > state.deleted) {
      builder.delete(deleted, entity, id);
      if (!exists(state)) return;
      for (const link of holdings.linksOf(key)) file(links, link.key, { ...link, clock: deleted });
    }
    const created = latest([{ clock: deleted }, { clock: ending('create') }]);
    if (exists(state) && created > state.created)
      builder.write('create', clockFor(created, state.created, state.deleted), entity, id, {});

    const rivals = new Map<string, { clock: Clock }[]>();
    for (const name of state.fields.keys()) file(rivals, name, { clock: deleted });
    for (const write of writes) for (const name in write.fields) file(rivals, name, write);
    for (const [name, written] of rivals) {
      const { value = null, clock = '' } = state.fields.get(name) ?? {};
      const rival = latest([...written, { clock: deleted }]);
      if (latest(written) >= clock)
        builder.write('update', clockFor(rival, clock), entity, id, { [name]: value });
    }
  }

  const [records, links] = [new Map<string, RecordWrite[]>(), new Map<string, LinkWrite[]>()];
  for (const write of refused) {
    if ('pair' in write) file(links, write.key, write);
    else file(records, write.key, write);
  }
  for (const [key, writes] of records) restoreRecord(holdings.record(key), writes);
  for (const [key, writes] of links) {
    const { pair } = writes[0] as LinkWrite;
    const { linked = false, clock = '' } = holdings.link(key) ?? {};
    if (latest(writes) < clock) continue;
    builder.link(pair, pair.fromId, pair.toId, { linked, clock: clockFor(latest(writes), clock) });
  }
  return builder.build();
}
