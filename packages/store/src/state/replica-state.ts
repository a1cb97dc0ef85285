import { ChangeSetBuilder } from '../changes/builder.ts';
import type { Change, ChangeSet, LinkChange, WriteChange } from '../changes/change-set.ts';
import { later, NEVER, type Clock, type ClockSource } from '../changes/clock.ts';
import {
  linkSurvives,
  linkWins,
  mergeDelete,
  mergeWrite,
  type LinkState,
  type RecordState,
  type Stamped,
} from '../changes/merge.ts';
import type { Database } from '../controllers/controller.ts';
import type { Model } from '../model/model.ts';
import { Links, type HeldLink, type Pair } from './links.ts';
import { ORIGINS } from './origins.ts';
import { Records } from './records.ts';
import { SetAside, type SetAsidePage } from './set-aside.ts';
import { TrackedDatabase } from './tracked-database.ts';

/** A page of the whole state ends at this many writes, or this many characters of text. */
const PAGE = { writes: 400, characters: 256 * 1024 };
/** The row in which an image keeps what is set aside. */
const SET_ASIDE_ROW = 'set aside';

function characters({ fields }: RecordState): number {
  let total = 0;
  for (const { value } of fields.values()) {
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

  constructor(
    readonly model: Model,
    readonly database: Database,
    readonly clocks: ClockSource,
  ) {
    this.tracked = new TrackedDatabase(database, model.layout);
    this.records = new Records(model, this.tracked);
    this.links = new Links(model, this.tracked, this.records);
    this.setAside = new SetAside(clocks, this.records.origins);
  }

  /** Merges other replicas' writes, and sets aside those of this device that lose to them. */
  merge(changeSets: readonly SetAsidePage[]): void {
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

  /** Deletes a record, whose state and links the caller has read. */
  erase(entity: string, id: string, held: RecordState, links: HeldLink[], clock: Clock): void {
    for (const link of links) this.links.write(link, link.state, undefined);
    this.records.write(entity, id, mergeDelete(held, clock));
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
      page.record(entity, id, state);
      text += characters(state);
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

  private mergeWrites({ op, clock, entity, records }: WriteChange, until?: number): void {
    const { setAside } = this;
    for (const [id, fields] of records) {
      const held = this.records.read(entity, id);
      const merged = mergeWrite(held, op, clock, fields);
      if (merged !== held) this.records.write(entity, id, merged);
      if (clock.length > 23) setAside.touch(entity, id);
      if (held.fields.size === 0 && held.deleted === NEVER) continue;
      for (const key of Object.keys(fields)) {
        const winner = merged.fields.get(key)?.clock ?? merged.deleted;
        const hasWon = winner === clock;
        const lost = hasWon ? held.fields.get(key) : ({ value: fields[key], clock } as Stamped);
        const created = hasWon || op === 'update' ? held.created : clock;
        if (lost && ((until && !hasWon) || setAside.wants(lost.clock, winner, id, created)))
          setAside.add({ entity, id, key }, lost, winner, until);
      }
    }
  }

  private mergeDelete(entity: string, id: string, clock: Clock): void {
    const held = this.records.read(entity, id);
    if (clock <= held.deleted) return;
    const links = this.links
      .of(entity, id)
      .filter(({ state }) => !linkSurvives(state, clock, clock));
    this.erase(entity, id, held, links, clock);
    for (const link of links) this.loseLink(link, link.state, clock);
    for (const [key, lost] of held.fields) {
      if (lost.clock <= clock && this.setAside.wants(lost.clock, clock, id, held.created))
        this.setAside.add({ entity, id, key }, lost, clock);
    }
  }

  private mergeLinks({ op, clock, pairs, ...key }: LinkChange, until?: number): void {
    const written = { linked: op === 'link', clock };
    for (const [from, to] of pairs) {
      const pair = { key, from, to };
      const held = this.links.read(pair);
      const deleted = this.links.deleted(pair);
      if (linkWins(written, held) && linkSurvives(written, deleted, deleted)) {
        this.links.write(pair, held, written);
        if (held) this.loseLink(pair, held, clock);
        if (clock.length > 23) this.setAside.touch(key.from, from, pair);
      } else if (held?.clock !== clock) {
        this.loseLink(pair, written, later(held?.clock ?? NEVER, deleted), until);
      }
    }
  }

  private loseLink(pair: Pair, { linked, clock }: LinkState, winner: Clock, until?: number): void {
    if (until || this.setAside.wants(clock, winner))
      this.setAside.add(pair, { value: linked, clock }, winner, until);
  }
}
