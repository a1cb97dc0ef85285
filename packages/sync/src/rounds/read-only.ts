import {
  ChangeSetBuilder,
  exists,
  linkWins,
  mergeDelete,
  mergeWrite,
  unknownRecord,
  type Change,
  type LinkChange,
  type LinkState,
  type RecordState,
  type StoredFields,
} from '@keelson/store/changes';
import { encodeJson } from '../network/bytes.ts';
import { decodePullReply } from '../protocol/decode.ts';
import type { Place } from '../protocol/messages.ts';
import { READER_REASON, type ChangedLink, type ChangedRecord } from '../protocol/verdicts.ts';
import type { RoundContext } from './context.ts';
import type { Cursor } from './cursor.ts';
import { takeBack } from './take-back.ts';

const isOfApp = (name: string): boolean => !name.startsWith('@');

function valuesOf(state: RecordState | undefined): StoredFields | undefined {
  if (!state || !exists(state)) return undefined;
  const fields = [...state.fields].filter(([name]) => isOfApp(name));
  return Object.fromEntries(fields.map(([name, { value }]) => [name, value]));
}

/** Merged records and links, by their names as JSON. */
class Merged {
  readonly records = new Map<string, RecordState>();
  readonly links = new Map<string, LinkState>();

  /** Merges changes. It tells `news` of the writes that change something, and gives what they do. */
  add(changes: readonly Change[], news?: ChangeSetBuilder) {
    const records = new Map<string, ChangedRecord>();
    const links: ChangedLink[] = [];
    for (const change of changes) {
      if ('pairs' in change) {
        this.addLinks(change, news, links);
        continue;
      }
      const { op, clock, entity } = change;
      for (const [id, fields] of 'ids' in change
        ? change.ids.map((id) => [id, {}] as const)
        : change.records) {
        const name = JSON.stringify([entity, id]);
        const held = this.records.get(name) ?? unknownRecord();
        const state =
          op === 'delete' ? mergeDelete(held, clock) : mergeWrite(held, op, clock, fields);
        this.records.set(name, state);
        if (!news || state === held) continue;
        if (op === 'delete') news.delete(clock, entity, id);
        else news.write(op, clock, entity, id, fields);
        const { before } = records.get(name) ?? { before: valuesOf(held) };
        records.set(name, { entity, id, before, after: valuesOf(state) });
      }
    }
    const shown = [...records.values()].filter(
      (it) => isOfApp(it.entity) && (it.before || it.after),
    );
    return { records: shown, links };
  }

  private addLinks(
    change: LinkChange,
    news: ChangeSetBuilder | undefined,
    links: ChangedLink[],
  ): void {
    const { relation, from: fromEntity, to: toEntity, clock } = change;
    const link = { linked: change.op === 'link', clock };
    for (const [from, to] of change.pairs) {
      const name = JSON.stringify([relation, fromEntity, toEntity, from, to]);
      if (!linkWins(link, this.links.get(name))) continue;
      this.links.set(name, link);
      if (!news) continue;
      news.link(change, from, to, link);
      links.push({ relation, fromEntity, from, toEntity, to, linked: link.linked });
    }
  }
}

/**
 * What a reader does in place of an upload: it reads all that the server has, and takes back
 * whatever it holds beyond that. Gives the position in the journal that this settles, or `undefined`
 * if the account turns out to be no reader.
 */
export async function takeBackExcess(
  context: RoundContext,
  cursor: Cursor,
  signal: AbortSignal,
): Promise<number | undefined> {
  const { replica, transport } = context;
  // This comes first, so that nothing in it was written after the server named the role.
  const { position, pages } = await replica.emit();
  const held = [...pages].flatMap(({ changes }) => changes);
  const [server, state] = [new Merged(), [] as (readonly Change[])[]];
  let { seen } = cursor;
  for (let after: Place | null = null; after || state.length === 0;) {
    const body = encodeJson({ since: 0, after });
    const call = {
      method: 'POST',
      path: 'pull',
      account: cursor.account,
      seen,
      body,
      signal,
    } as const;
    const page = await transport.send(call, decodePullReply);
    if (page.role !== 'reader') return undefined;
    server.add(page.changeSet.changes);
    state.push(page.changeSet.changes);
    [seen, after] = [page.head, page.next];
  }
  const excess = new ChangeSetBuilder();
  const effect = server.add(held, excess);
  if (excess.size === 0) return position;
  const verdict = {
    refused: [{ reason: READER_REASON, ...effect, writes: excess.build() }],
    withheld: { changes: [] },
    state: { changes: state.flat() },
  };
  await takeBack(context, cursor, verdict, { seq: seen?.seq ?? 0, merged: true });
  return position;
}
