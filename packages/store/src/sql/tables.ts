import type { Database, Link, Row } from '../controllers/controller.ts';
import type { EntityModel, FieldModel, Model, RelationModel } from '../model/model.ts';
import type { Schema } from '../schema/schema.ts';
import { toCell, type Cell } from './values.ts';

/** How an entity or a relation looks in SQL. */
export interface SqlTable<Item extends Row | Link = Row | Link> {
  readonly name: string;
  readonly create: string;
  readonly indexes: readonly string[];
  /** How many columns it has. */
  readonly width: number;
  /** The columns of its primary key, which come first. */
  readonly key: readonly string[];
  all(database: Database): Iterable<Item>;
  cells(item: Item): Cell[];
}

const TYPES: Readonly<Record<string, string>> = { number: 'NUMERIC', boolean: 'INTEGER' };

export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** Gives out names that SQLite tells apart. It ignores the case of ASCII letters. */
function namer(): (wanted: string) => string {
  const taken = new Set<string>();
  const folded = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return (name) => {
    while (taken.has(folded(name))) name += '_';
    taken.add(folded(name));
    return name;
  };
}

function cellOf({ field, codec, column }: FieldModel, { values }: Row): Cell {
  const scalar = values[column] ?? null;
  // The column of JSON or of a blob's reference holds its text already.
  const isJson = field.type.kind === 'json' || field.type.kind === 'blob';
  return toCell(scalar === null || isJson ? scalar : codec.read(scalar));
}

/** The tables of a schema: those of its entities, and then those of its relations. */
export function tablesOf(schema: Schema, model: Model): SqlTable[] {
  const unique = namer();
  const nameFor = (name: string): string => unique(name.replace(/^(?=sqlite_)/i, '_'));
  const wanted = [...model.entities.map(({ name }) => name), ...Object.keys(schema.relations)];
  const names = wanted.map(nameFor);
  const references = ({ table }: EntityModel): string =>
    `REFERENCES ${quote(names[table] as string)} ("id")`;
  const indexOn = (table: string, columns: readonly string[]): string =>
    `CREATE INDEX ${quote(nameFor(`${table} by ${columns.join(', ')}`))} ` +
    `ON ${quote(table)} (${columns.map(quote).join(', ')})`;
  const createTable = (name: string, parts: readonly string[]): string =>
    `CREATE TABLE ${quote(name)} (\n  ${parts.join(',\n  ')}\n)`;

  function ofEntity(entity: EntityModel): SqlTable<Row> {
    const name = names[entity.table] as string;
    const [, ...columns] = ['id', ...entity.fields.map((field) => field.name)].map(namer());
    const definitions = entity.fields.map(({ field, column }) => {
      const ref = entity.refs.find((candidate) => candidate.column === column);
      const type = ref ? `TEXT ${references(ref.target)}` : (TYPES[field.type.kind] ?? 'TEXT');
      return `${quote(columns[column] as string)} ${type}`;
    });
    const declared = (schema.entities[entity.name]?.indexes ?? []).map((index) =>
      index.map((field) => (entity.byName.get(field) as FieldModel).column),
    );
    const forRefs = entity.refs
      .filter(({ column }) => !declared.some(([first]) => first === column))
      .map(({ column }) => [column]);
    return {
      name,
      create: createTable(name, ['"id" TEXT PRIMARY KEY NOT NULL', ...definitions]),
      indexes: [...declared, ...forRefs].map((index) =>
        indexOn(
          name,
          index.map((column) => columns[column] as string),
        ),
      ),
      width: columns.length + 1,
      key: ['id'],
      all: (database) => database.allRows(entity.table),
      cells: (row) => [row.id, ...entity.fields.map((field) => cellOf(field, row))],
    };
  }

  function ofRelation(relation: RelationModel): SqlTable<Link> {
    const { index, from, to } = relation;
    const name = names[model.entities.length + index] as string;
    const [first, second] = Object.values(schema.relations)[index]?.ends ?? [];
    // Where both ends are one entity, a column is named as the other end calls it.
    const ends = from === to ? [second?.[1], first?.[1]] : [from.name, to.name];
    const key = (ends as string[]).map(namer());
    const definitions = [from, to].map(
      (entity, at) => `${quote(key[at] as string)} TEXT NOT NULL ${references(entity)}`,
    );
    return {
      name,
      create: createTable(name, [...definitions, `PRIMARY KEY (${key.map(quote).join(', ')})`]),
      indexes: [indexOn(name, key.slice(1))],
      width: 2,
      key,
      all: (database) => database.allLinks(index),
      cells: (link) => [link.from, link.to],
    };
  }

  return [...model.entities.map(ofEntity), ...model.relations.map(ofRelation)];
}
