import { ChangeSetBuilder } from '../changes/builder.ts';
import type { Change, ChangeSet } from '../changes/change-set.ts';
import type { Clock, HybridClock } from '../changes/clock.ts';
import {
  linkSurvives,
  linkWins,
  mergeDelete,
  mergeWrite,
  type LinkState,
  type RecordState,
} from '../changes/merge.ts';
import type { Database } from '../controllers/controller.ts';
import type { Model } from '../model/model.ts';
import { Links, type HeldLink, type Pair } from './links.ts';
import { Records } from './records.ts';
import { TrackedDatabase } from './tracked-database.ts';

/** A page of the whole state ends at this many writes, or this many characters of text. */
const PAGE = { writes: 400, characters: 256 * 1024 };
/** The row in which an image keeps the greatest clock of all that it holds. */
const CLOCK_ROW = 'clock';

function characters({ fields }: RecordState): number {
  let total = 0;
  for (const { value } of fields.values()) {
    if (typeof value === 'string') total += value.length;
    else if (typeof value === 'object') total += JSON.stringify(value).length;
  }
  return total;
}

/** All that one replica holds, and the merging of writes into it. */
export class ReplicaState {
  readonly tracked: TrackedDatabase;
  readonly records: Records;
  readonly links: Links;

  constructor(
    readonly model: Model,
    readonly database: Database,
    readonly clock: HybridClock,
  ) {
    this.tracked = new TrackedDatabase(database, model.layout);
    this.records = new Records(model, this.tracked);
    this.links = new Links(model, this.tracked, this.records);
    const saved = database.getRow(model.foreign.records, CLOCK_ROW);
    if (saved) clock.observe(saved.state);
  }

  merge(change: Change): void {
    const { clock } = change;
    this.clock.observe(clock);
    if ('pairs' in change) {
      const state = { linked: change.op === 'link', clock };
      for (const [from, to] of change.pairs) {
        const pair = { key: change, from, to };
        this.mergeLink(pair, this.links.read(pair), state);
      }
    } else if ('ids' in change) {
      for (const id of change.ids) {
        this.mergeDelete(change.entity, id, this.records.read(change.entity, id), clock);
      }
    } else {
      for (const [id, fields] of change.records) {
        const held = this.records.read(change.entity, id);
        const merged = mergeWrite(held, change.op, clock, fields);
        if (merged !== held) this.records.write(change.entity, id, merged);
      }
    }
  }

  /** Merges a delete into `held`, and gives the links that it erased. */
  mergeDelete(entity: string, id: string, held: RecordState, clock: Clock): HeldLink[] {
    const merged = mergeDelete(held, clock);
    if (merged === held) return [];
    const erased = this.links
      .of(entity, id)
      .filter((link) => !linkSurvives(link.state, clock, clock));
    for (const link of erased) this.links.write(link, link.state, undefined);
    this.records.write(entity, id, merged);
    return erased;
  }

  /** Merges a link or an unlink into `held`, and says whether it won. */
  mergeLink(pair: Pair, held: LinkState | undefined, written: LinkState): boolean {
    const { key, from, to } = pair;
    const won =
      linkWins(written, held) &&
      linkSurvives(written, this.records.deleted(key.from, from), this.records.deleted(key.to, to));
    if (won) this.links.write(pair, held, written);
    return won;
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
    const row = { id: CLOCK_ROW, visible: false, values: [], state: this.clock.latest };
    this.database.putRow(this.model.foreign.records, row);
    return this.database.image?.(pause);
  }
}
