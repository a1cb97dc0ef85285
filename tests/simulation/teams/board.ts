import type * as keelson from '@keelson/store';
import type { ChangeSet } from '@keelson/store/changes';
import type { Validate } from '@keelson/sync-server';

/** The schema of a team's board, made with one release of the store. */
export function defineBoard({ defineSchema, entity, field, manyToMany }: typeof keelson) {
  const text = field.text().optional();
  return defineSchema({
    version: 1,
    entities: {
      /** Each edit also makes a receipt, by which it is known to be there. Nothing deletes one. */
      receipt: entity({ picture: field.blob().optional() }),
      card: entity({ title: field.text(), notes: text, approval: text }),
      label: entity({}),
    },
    relations: { labelling: manyToMany(['card', 'labels'], ['label', 'cards']) },
  });
}

export type Board = keelson.Store<ReturnType<typeof defineBoard>>;

/** Nobody may write this in a value, or link the label of this name. */
export const FORBIDDEN = 'forbidden';

/** The rule of the simulated app. Only an owner approves a card, or deletes one that is approved. */
export const rule: Validate = ({ role, records, links }) => {
  if (links.some(({ to, linked }) => linked && to === FORBIDDEN)) return 'Not that label.';
  for (const { entity, before, after } of records) {
    if (entity !== 'card') continue;
    if (JSON.stringify(after ?? {}).includes(FORBIDDEN)) return 'Not that word.';
    const isApproving = (before?.approval ?? null) !== (after?.approval ?? null);
    if (isApproving && role === 'writer') return 'Only an owner approves.';
  }
  return undefined;
};

/** The forbidden values and links in some change sets, hidden ones included. */
export function forbiddenIn(changeSets: Iterable<ChangeSet>): string[] {
  return [...changeSets]
    .flatMap(({ changes }) => changes)
    .flatMap((change) => {
      if ('records' in change) return change.records.flatMap(([, fields]) => Object.values(fields));
      return change.op === 'link' && 'pairs' in change ? change.pairs.map(([, to]) => to) : [];
    })
    .map(String)
    .filter((value) => value.includes(FORBIDDEN));
}
