import {
  ChangeSetBuilder,
  linkSurvives,
  linkWins,
  mergeDelete,
  mergeWrite,
  unknownRecord,
  type ChangeSet,
  type RecordState,
} from '@keelson/sync/protocol';
import type { AccountView } from '../accounts/account.ts';
import { changeSetOf, type EntryRow } from '../accounts/entries.ts';
import { endsOf, writesIn, type LinkWrite, type RecordWrite, type Write } from './writes.ts';

const UNKNOWN = unknownRecord();

function merged(state: RecordState, { op, clock, fields }: RecordWrite): RecordState {
  return op === 'delete' ? mergeDelete(state, clock) : mergeWrite(state, op, clock, fields);
}

/** Writes that were merged on trial. */
export interface Trial {
  /** The links that they wrote, and as unlinked, those that their deletes erased. */
  readonly links: ReadonlyMap<string, LinkWrite>;
  rollBack(): void;
}

/** The part of a log that a push touches, as its accepted transactions leave it. It saves nothing. */
export class Holdings {
  private readonly records = new Map<string, RecordState | undefined>();
  private readonly links = new Map<string, LinkWrite | undefined>();
  /** For each record, the keys of the links that it has or had. */
  private readonly linkKeys = new Map<string, Set<string>>();

  constructor(view: AccountView, rows: Iterable<EntryRow>) {
    this.merge(writesIn(changeSetOf(view, [...rows], 0)));
  }

  record(key: string): RecordState {
    return this.records.get(key) ?? UNKNOWN;
  }

  link(key: string): LinkWrite | undefined {
    return this.links.get(key);
  }

  /** All links of a record that the push deletes, and some of any other. */
  linksOf(key: string): LinkWrite[] {
    return [...(this.linkKeys.get(key) ?? [])].flatMap((link) => this.links.get(link) ?? []);
  }

  isChangedBy(write: Write): boolean {
    if ('op' in write) return merged(this.record(write.key), write) !== this.record(write.key);
    const [from, to] = endsOf(write.pair);
    const survives = linkSurvives(write, this.record(from).deleted, this.record(to).deleted);
    return survives && linkWins(write, this.links.get(write.key));
  }

  merge(writes: readonly Write[]): Trial {
    const steps: (() => void)[] = [];
    const links = new Map<string, LinkWrite>();
    function put<T>(map: Map<string, T | undefined>, key: string, value: T | undefined): void {
      const former = map.get(key);
      steps.push(() => map.set(key, former));
      map.set(key, value);
    }

    for (const write of writes) {
      if ('pair' in write) continue;
      const { key, clock } = write;
      put(this.records, key, merged(this.record(key), write));
      for (const link of write.op === 'delete' ? this.linksOf(key) : []) {
        if (linkSurvives(link, clock, clock)) continue;
        put(this.links, link.key, undefined);
        if (link.linked) links.set(link.key, { ...link, linked: false });
      }
    }
    for (const write of writes) {
      if (!('pair' in write) || !this.isChangedBy(write)) continue;
      put(this.links, write.key, write);
      links.set(write.key, write);
      for (const end of endsOf(write.pair))
        this.linkKeys.set(end, (this.linkKeys.get(end) ?? new Set<string>()).add(write.key));
    }
    return { links, rollBack: () => steps.reverse().forEach((step) => step()) };
  }

  /** All that is held of what some writes touch, with the links that their deletes would erase. */
  stateUnder(writes: readonly Write[]): ChangeSet {
    const builder = new ChangeSetBuilder();
    const links = new Set<LinkWrite | undefined>();
    const records = new Map<string, RecordWrite>();
    for (const write of writes) {
      if ('pair' in write) links.add(this.links.get(write.key));
      else records.set(write.key, write);
      if ('op' in write && write.op === 'delete')
        for (const link of this.linksOf(write.key)) links.add(link);
    }
    for (const { key, entity, id } of records.values())
      builder.record(entity, id, this.record(key));
    for (const link of links)
      if (link) builder.link(link.pair, link.pair.fromId, link.pair.toId, link);
    return builder.build();
  }
}
