import {
  defineSchema,
  entity,
  field,
  manyToMany,
  type Id,
  type RecordOf,
  type Store,
} from '@keelson/store';
import { mergedText } from '@keelson/text';

/** Dogear's data: links, tags, and which link has which tag. */
export const schema = defineSchema({
  version: 1,
  entities: {
    website: entity(
      {
        /** As it was added, normalised. Links are told apart by it. */
        url: field.text(),
        /** Where the URL led, after redirects. */
        resolvedUrl: field.text().optional(),
        title: field.text().optional(),
        note: mergedText().optional(),
        archived: field.boolean().default(false),
        thumbnail: field.blob().optional(),
        /** The readable text as sanitised HTML. A blob, so that it adds nothing to a cold open. */
        article: field.blob().optional(),
        /** What the page called itself. A `title` that differs from it is the user's. */
        pageTitle: field.text().optional(),
        /** Missing until a look-up is asked for, as on an imported link. */
        lookup: field.enum(['pending', 'done', 'failed']).optional(),
        /** The code of the reason why the look-up failed. */
        lookupError: field.text().optional(),
      },
      {
        search: ['title', 'url', 'note'],
        indexes: [
          ['archived', 'createdAt'],
          ['createdAt'],
          ['updatedAt'],
          ['title'],
          ['url'],
          ['lookup'],
        ],
      },
    ),
    tag: entity({ name: field.text() }, { search: ['name'], indexes: [['name']] }),
  },
  relations: { tagging: manyToMany(['website', 'tags'], ['tag', 'websites']) },
});

/** An open store of Dogear's schema. */
export type Library = Store<typeof schema>;
/** A saved link. */
export type Website = RecordOf<typeof schema, 'website'>;
/** The id of a saved link. */
export type WebsiteId = Id<'website'>;
/** A tag. */
export type Tag = RecordOf<typeof schema, 'tag'>;
/** The id of a tag. */
export type TagId = Id<'tag'>;

/** What every edit accepts. */
export interface EditOptions {
  /** The name of the undo step, in the user's language. */
  readonly label?: string;
}
