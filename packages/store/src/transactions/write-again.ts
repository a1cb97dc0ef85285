import { NEVER, writerOf, type Clock } from '../changes/clock.ts';
import { exists, type Stamped } from '../changes/merge.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import type { Place, Slot } from '../state/set-aside.ts';
import type { Writer } from './writer.ts';

const NOTHING: Stamped = { value: null, clock: NEVER };

/** What a place holds, and up to when it is deleted for good. Nothing, while a record is missing. */
function look({ records, links }: ReplicaState, place: Place): [Stamped, since?: Clock] {
  if ('id' in place) {
    const held = records.read(place.entity, place.id);
    const since = exists(held) ? records.origins.since(held) : undefined;
    return [held.get(place.key) ?? NOTHING, since];
  }
  const link = links.read(place).state;
  return [link ? { value: link.linked, clock: link.clock } : NOTHING, links.since(place)];
}

/** The writers whose undos have led to a place's values, or revived one of its records. */
function undoersOf({ records }: ReplicaState, { place, values }: Slot, current: Stamped): string[] {
  const ends =
    'id' in place
      ? [records.read(place.entity, place.id)]
      : [records.read(place.key.from, place.from), records.read(place.key.to, place.to)];
  const clocks = [
    ...[current, ...values].map(({ clock }) => clock),
    ...ends.map(({ created }) => created),
  ];
  return clocks.flatMap((clock) => records.origins.of(clock).undos).map(writerOf);
}

/** Revives a record that an undone create took away, if its creation is among what was set aside. */
function revive({ records, clocks }: ReplicaState, writer: Writer, { place, values }: Slot): void {
  if (!('id' in place) || place.key !== 'createdAt') return;
  const { origins } = records;
  const held = records.read(place.entity, place.id);
  const since = exists(held) ? undefined : origins.beforeWithdrawal(held.deleted);
  if (since === undefined) return;
  const isUndoneHere = (clock: Clock): boolean =>
    clocks.isOfDevice(held.deleted) && writerOf(records.originOf(clock)) === writerOf(held.deleted);
  const creation = origins.choose(
    values
      .filter(({ isSaved, winner }) => isSaved || writerOf(winner) === writerOf(held.deleted))
      // Sample data that an undo put back must not revive a record that was deleted for good.
      .filter(({ clock }) => records.originOf(clock) > since && !isUndoneHere(clock)),
  );
  const reason = { isAnswer: true, undos: [held.deleted], since };
  if (creation) writer.restore(place.entity, place.id, [], reason, creation.clock);
}

/** Writes again the values that were set aside, where an undo has left something older. */
export function writeAgain(state: ReplicaState, writer: Writer, slots: readonly Slot[]): void {
  const { origins } = state.records;
  for (const slot of slots) revive(state, writer, slot);
  for (const slot of slots) {
    const { place } = slot;
    const [current, since] = look(state, place);
    if (since === undefined) continue;
    // What another tab of this device replaced comes back only through that tab's undo.
    const undoers = undoersOf(state, slot, current);
    const values = slot.values.filter(
      ({ clock, isSaved, winner }) =>
        origins.outlasts(clock, since) && (isSaved || undoers.includes(writerOf(winner))),
    );
    const all = [current, ...values];
    const best = origins.choose(all);
    if (!best || best === current) continue;
    // With all that is known of undos, every other device makes the same choice.
    const reason = { isAnswer: true, undos: all.flatMap(({ clock }) => origins.of(clock).undos) };
    if ('id' in place)
      writer.restore(place.entity, place.id, [{ ...best, key: place.key }], reason);
    else writer.restoreLink(state.links.read(place), best, reason);
  }
}
