import type * as keelson from '@keelson/store';
import { z } from 'zod';

/** An enum has this many values of each age, so that no two writes of a run choose the same. */
export const STATES = 40;

/** A version of the simulated app's schema. */
export type Version = 1 | 2;

const states = (age: string): string[] => Array.from({ length: STATES }, (_, n) => `${age}${n}`);

/** Both versions of the schema, made with one release of the store. */
export function defineSchemas({ defineSchema, entity, field, manyToMany }: typeof keelson) {
  const text = field.text().optional();
  const entities = {
    /** Each transaction on items also makes a receipt and its stub, which nothing deletes. */
    receipt: entity({ picture: field.blob().optional(), padding: text }),
    stub: entity({}),
    /** The receipt of something that was done to cards. */
    act: entity({ about: text }),
    /** A field holds the id of the receipt of the transaction that wrote it. */
    item: entity({ left: field.text(), right: field.text() }),
    /** Scraps and tags take refs, writes in bulk and their undo, and only have to converge. */
    scrap: entity({ text, tag: field.ref('tag').optional() }),
    tag: entity({ name: field.text() }),
    /** Cards and their labels are held to what their users meant. */
    label: entity({ title: field.text() }),
  };
  const relations = {
    filing: manyToMany(['receipt', 'stubs'], ['stub', 'receipts']),
    tagging: manyToMany(['scrap', 'tags'], ['tag', 'scraps']),
  };
  const colour = z.string();

  const card = entity({
    title: field.text(),
    notes: text,
    stars: text,
    state: field.enum(['none', ...states('old')]).default('none'),
    style: field.json(z.object({ colour })).default({ colour: 'none' }),
  });
  const task = entity({
    heading: field.text(),
    notes: text,
    rating: field.number().default(0),
    state: field.enum(['none', ...states('old'), ...states('new')]).default('none'),
    style: field.json(z.object({ colour, icon: colour.optional() })).default({ colour: 'none' }),
  });
  return {
    1: defineSchema({
      version: 1,
      entities: { ...entities, card },
      relations: { ...relations, labelling: manyToMany(['card', 'labels'], ['label', 'cards']) },
    }),
    2: defineSchema({
      version: 2,
      entities: { ...entities, task },
      relations: { ...relations, marking: manyToMany(['task', 'labels'], ['label', 'cards']) },
      migrations: [
        {
          version: 2,
          renameEntity: { card: 'task' },
          renameRelation: { labelling: 'marking' },
          renameField: { task: { title: 'heading' } },
          // The sign tells a transformed rating from one that was written.
          transform: { task: { rating: ({ stars }) => (stars ? -Number(stars) : undefined) } },
        },
      ],
    }),
  };
}

/** A store of either version. Only `meaning/cards.ts` touches the entity in which they differ. */
export type SimulatedStore = keelson.Store<ReturnType<typeof defineSchemas>[1]>;
