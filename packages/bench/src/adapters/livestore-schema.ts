import { Events, makeSchema, Schema, State } from '@livestore/livestore';

const { table, text, integer, boolean, json, materializers, makeState } = State.SQLite;

/** The tables that the events fill. */
export const tables = {
  links: table({
    name: 'links',
    columns: {
      id: text({ primaryKey: true }),
      url: text(),
      title: text(),
      archived: boolean(),
      createdAt: integer(),
      tags: json({ schema: Schema.mutable(Schema.Array(Schema.String)) }),
    },
    indexes: [{ name: 'links_by_state', columns: ['archived', 'createdAt'] }],
  }),
  tags: table({ name: 'tags', columns: { id: text({ primaryKey: true }), name: text() } }),
};

const BATCH = Schema.Struct({ rows: Schema.String });

/** What the log holds. An import carries many rows an event, as JSON, which is far faster than one each. */
export const events = {
  linksImported: Events.synced({ name: 'v1.LinksImported', schema: BATCH }),
  tagsImported: Events.synced({ name: 'v1.TagsImported', schema: BATCH }),
  linkArchived: Events.synced({
    name: 'v1.LinkArchived',
    schema: Schema.Struct({ id: Schema.String }),
  }),
};

function insertAll(name: keyof typeof tables, rows: string) {
  const columns = Object.keys(tables[name].sqliteDef.columns);
  const values = columns.map((column) => `value ->> '${column}'`);
  return {
    sql: `INSERT INTO ${name} (${columns.join()}) SELECT ${values.join()} FROM json_each(?)`,
    bindValues: [rows],
    writeTables: new Set([name]),
  };
}

/** The schema, which the page and the worker share. */
export const schema = makeSchema({
  events,
  state: makeState({
    tables,
    materializers: materializers(events, {
      'v1.LinksImported': ({ rows }) => insertAll('links', rows),
      'v1.TagsImported': ({ rows }) => insertAll('tags', rows),
      'v1.LinkArchived': ({ id }) => tables.links.update({ archived: true }).where({ id }),
    }),
  }),
});
