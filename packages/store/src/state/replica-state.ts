import { ChangeSetBuilder } from '../changes/builder.ts';
import type {
  Change,
  ChangeSet,
  Json,
  LinkChange,
  StoredFields,
  WriteChange,
} from '../changes/change-set.ts';
import { writerOf, type Clock, type ClockSource } from '../changes/clock.ts';
import { exists, linkSurvives, linkWins, type LinkState, type Stamped } from '../changes/merge.ts';
import type { Database } from '../controllers/controller.ts';
import type { Model } from '../model/model.ts';
import { keyOf } from './cascade-marks.ts';
import { Links, type Pair } from './links.ts';
import { idsWith } from './lookups.ts';
import { ORIGINS } from './origins.ts';
import { Records } from './records.ts';
import type { HeldRecord } from './row-codec.ts';
import { SetAside, type FieldPlace, type SetAsidePage } from './set-aside.ts';
import { Taken } from './taken.ts';
import { removeWrites } from './take-back.ts';
import { TrackedDatabase } from './tracked-database.ts';

/** A page of the whole state ends at this many writes, or this many characters of text. */
const PAGE = { writes: 400, characters: 256 * 1024 };
/** The row in which an image keeps what is set aside. */
const SET_ASIDE_ROW = 'set aside';

function characters(fields: StoredFields): number {
  let total = 0;
  for (const key in fields) {
    const value = fields[key];
    if (typeof value === 'string') total += value.length;
    else if (typeof value === 'object') total += JSON.stringify(value).length;
  }
  return total;
}

function isOrigin(change: Change): boolean {
  return 'entity' in change && change.entity === ORIGINS;
}

/** All that one replica holds, and the merging of writes into it. */
export class ReplicaState {
  readonly tracked: TrackedDatabase;
  readonly records: Records;
  readonly links: Links;
  readonly setAside: SetAside;
  readonly taken: Taken;

  constructor(
    readonly model: Model,
    readonly database: Database,
    readonly clocks: ClockSource,
  ) {
    this.tracked = new TrackedDatabase(database, model.layout);
    this.records = new Records(model, this.tracked);
    this.links = new Links(model, this.tracked, this.records);
    this.setAside = new SetAside(clocks, this.records.origins);
    this.taken = new Taken(clocks, this.records.origins);
  }

  /** Merges other replicas' writes, and sets aside those of this device that lose to them. */
  merge(changeSets: readonly (SetAsidePage & { voids?: readonly Change[] })[]): void {
    const { records } = this;
    let start = 0;
    changeSets.forEach(({ voids }, at) => {
      if (!voids) return;
      this.mergeInAnyOrder(changeSets.slice(start, (start = at)));
      // What was set aside, and then written again and refused, must not be tried for ever.
      const origins = new Set(voids.map(({ clock }) => records.originOf(clock)));
      this.setAside.prune(({ clock }) => !origins.has(records.originOf(clock)));
      removeWrites(records, this.links, voids);
    });
    this.mergeInAnyOrder(changeSets.slice(start));
  }

  private mergeInAnyOrder(changeSets: readonly SetAsidePage[]): void {
    // Origins go first, as they say how to read the values that were put back.
    for (const first of [true, false]) {
      for (const { changes, until } of changeSets) {
        for (const change of changes) {
          if (isOrigin(change) !== first) continue;
          if ('pairs' in change) this.mergeLinks(change, until);
          else if ('records' in change) this.mergeWrites(change, until);
          else for (const id of change.ids) this.mergeDelete(change.entity, id, change.clock);
        }
      }
    }
  }

  /** Whether a record has a field, a link or a ref to it that was written at a certain clock. */
  isUsed(key: string, id: string, held: HeldRecord, counts: (clock: Clock) => boolean): boolean {
    const { records, links, database } = this;
    return (
      held.keys().some((field) => field !== 'updatedAt' && counts(held.clockOf(field))) ||
      links.of(key, id).some(({ state }) => state.linked && counts(state.clock)) ||
      (held.entity?.referrers ?? []).some((ref) =>
        idsWith(database, ref.owner.table, ref.targetIdColumn, id).some((other) =>
          counts(records.read(ref.owner.key, other).clockOf(keyOf(ref))),
        ),
      )
    );
  }

  /** The whole state as change sets with their original clocks. */
  *emit(): Generator<ChangeSet> {
    let page = new ChangeSetBuilder();
    let text = 0;
    const turn = (): ChangeSet => {
      const full = page.build();
      page = new ChangeSetBuilder();
      text = 0;
      return full;
    };
    for (const [entity, id, state] of this.records.all()) {
      if (state.deleted) page.delete(state.deleted, entity, id);
      for (const { op, clock, fields } of state.writes()) {
        page.write(op, clock, entity, id, fields);
        text += characters(fields);
      }
      if (page.size >= PAGE.writes || text >= PAGE.characters) yield turn();
    }
    for (const { key, from, to, state } of this.links.all()) {
      page.link(key, from, to, state);
      if (page.size >= PAGE.writes) yield turn();
    }
    if (page.size > 0) yield turn();
  }

  async image(pause: () => Promise<void>): Promise<Uint8Array | undefined> {
    const state = JSON.stringify(this.setAside.pages());
    const row = { id: SET_ASIDE_ROW, visible: false, values: [], state };
    this.database.putRow(this.model.foreign.records, row);
    return this.database.image?.(pause);
  }

  /** What was set aside in the image that the database opened from. */
  setAsideInImage(): SetAsidePage[] {
    const row = this.database.getRow(this.model.foreign.records, SET_ASIDE_ROW);
    return row ? (JSON.parse(row.state) as SetAsidePage[]) : [];
  }

  private mergeWrites({ op, clock, entity, records: all }: WriteChange, until?: number): void {
    const { records, setAside } = this;
    if (entity === ORIGINS && op === 'update') {
      setAside.touchAll();
      records.orphans.hasNewMarks = true;
    }
    for (const [id, fields] of all) {
      const held = records.read(entity, id);
      // What is set aside has lost, or a server has withheld it.
      if (!until) records.merge(entity, id, held, [{ op, clock, fields }]);
      if (clock.length > 23 || op === 'create') setAside.touch(entity, id);
      if (!held.row) continue;
      this.taken.hear(held.entity, id, fields, clock);
      for (const key of Object.keys(fields)) {
        const rival = held.clockOf(key) || held.deleted;
        const place = { entity, id, key };
        if (clock > rival && !until) this.loseField(place, held, clock);
        else if (until || setAside.wants(clock, rival, id, op === 'create' ? clock : held.created))
          setAside.add(place, { value: fields[key] as Json, clock }, rival, until);
      }
    }
  }

  private mergeDelete(entity: string, id: string, clock: Clock): void {
    const held = this.records.read(entity, id);
    if (clock <= held.deleted) return;
    const ends = exists(held) && held.created <= clock;
    if (ends && this.records.origins.beforeWithdrawal(clock) !== undefined)
      this.spare(entity, id, held, clock);
    const links = this.links.of(entity, id);
    if (ends) this.taken.keep(id, held, links, clock);
    for (const link of links) {
      if (linkSurvives(link.state, clock, clock)) continue;
      this.links.write(link, undefined);
      this.loseLink(link, link.state, clock);
    }
    this.records.delete(entity, id, held, clock);
    this.setAside.touch(entity, id);
    for (const key of held.keys())
      if (held.clockOf(key) <= clock) this.loseField({ entity, id, key }, held, clock);
  }

  /** An undone create would have spared a record that this device uses, had its writer known. */
  private spare(entity: string, id: string, held: HeldRecord, deleted: Clock): void {
    const isOurs = (clock: Clock): boolean => {
      const origin = this.records.originOf(clock);
      return this.clocks.isOfDevice(origin) && writerOf(origin) !== writerOf(deleted);
    };
    this.setAside.touch(entity, id);
    if (!this.isUsed(entity, id, held, isOurs)) return;
    for (const [key, stamped] of held.fields)
      this.setAside.add({ entity, id, key }, stamped, deleted);
  }

  private mergeLinks({ op, clock, pairs, ...key }: LinkChange, until?: number): void {
    const written = { linked: op === 'link', clock };
    for (const [from, to] of pairs) {
      const held = this.links.read({ key, from, to });
      const deleted = this.links.deleted(held);
      if (linkWins(written, held.state) && linkSurvives(written, deleted, deleted)) {
        this.links.write(held, written);
        if (held.state) this.loseLink(held, held.state, clock);
        if (clock.length > 23) this.setAside.touch(key.from, from, held);
      } else if (held.state?.clock !== clock) {
        this.loseLink(held, written, held.state?.clock ?? deleted, until);
      }
    }
  }

  private loseField(place: FieldPlace, held: HeldRecord, winner: Clock): void {
    const clock = held.clockOf(place.key);
    if (clock && this.setAside.wants(clock, winner, place.id, held.created))
      this.setAside.add(place, held.get(place.key) as Stamped, winner);
  }

  private loseLink(
    { key, from, to }: Pair,
    { linked, clock }: LinkState,
    winner: Clock,
    until?: number,
  ): void {
    if (until || this.setAside.wants(clock, winner))
      this.setAside.add({ key, from, to }, { value: linked, clock }, winner, until);
  }
}
