import type { ColumnLayout, Scalar, TableLayout } from '../controllers/controller.ts';
import { isFlag } from '../controllers/evaluate.ts';
import { field as fields, type Field } from '../schema/field.ts';
import { describe } from '../schema/describe.ts';
import type { Entity, Migration, RelationEnd, Renames, Schema } from '../schema/schema.ts';
import { TEXT_VERSION } from '../text/fold.ts';
import { nameAt, storedKey, type RenameHistory } from './aliases.ts';
import { checkSchema, invalidSchema } from './check-schema.ts';
import { codecFor, type Codec } from './codecs.ts';
import { Refusal } from './json-value.ts';
import {
  CREATED_AT,
  type EntityModel,
  type FieldModel,
  type Model,
  type RelationModel,
  type SearchField,
  type TransformStep,
} from './model.ts';
import { follow } from './paths.ts';

/** Changes whenever the way that rows hold their state does, so that images are built again. */
const ROW_VERSION = 3;

function historyOf(schema: Schema, pick: (step: Migration) => Renames | undefined): RenameHistory {
  return schema.migrations.map((step) => ({ version: step.version, renames: pick(step) ?? {} }));
}

function fallbackOf(place: string, field: Field, codec: Codec): Scalar {
  if (field.presence !== 'default') return null;
  try {
    return codec.toColumn(codec.store(field.defaultValue));
  } catch (error) {
    if (error instanceof Refusal) invalidSchema(`The default of ${place}: ${error.message}.`);
    throw error;
  }
}

/** A missing field named `constructor` or `valueOf` must not show what every object inherits. */
function blankOf(models: readonly FieldModel[]): EntityModel['blank'] {
  const inherited = models.filter(({ name }) => name in Object.prototype);
  const missing = { value: undefined, writable: true, configurable: true };
  const masks = Object.fromEntries(inherited.map(({ name }) => [name, missing]));
  return (id) => (inherited.length > 0 ? Object.defineProperties({ id }, masks) : { id });
}

function buildEntity(schema: Schema, name: string, entity: Entity, table: number): EntityModel {
  const entityHistory = historyOf(schema, (step) => step.renameEntity);
  const key = storedKey(entityHistory, name);
  const own = <T>(step: Migration, byEntity: Readonly<Record<string, T>> = {}): T | undefined =>
    Object.entries(byEntity).find(([n]) => storedKey(entityHistory, n, step.version) === key)?.[1];
  const history = historyOf(schema, (step) => own(step, step.renameField));

  const steps = schema.migrations.flatMap((step): TransformStep[] => {
    const { version } = step;
    const transforms = Object.entries(own(step, step.transform) ?? {}).map(([target, run]) => ({
      name: target,
      key: storedKey(history, target, version),
      run,
    }));
    const nameOf = (stored: string): string | undefined => nameAt(history, stored, version);
    return transforms.length > 0 ? [{ version, nameOf, transforms }] : [];
  });

  const timestamp = fields.date().default(new Date(0));
  const all: [string, Field][] = [
    ['createdAt', timestamp],
    ['updatedAt', timestamp],
    ...Object.entries(entity.fields),
  ];
  const models = all.map(([fieldName, field], column): FieldModel => {
    const codec = codecFor(field.type);
    const fieldKey = storedKey(history, fieldName);
    return {
      name: fieldName,
      key: fieldKey,
      column,
      field,
      codec,
      fallback: fallbackOf(`${name}.${fieldName}`, field, codec),
      isPosition: 'position' in field.type,
      derived: steps.some((step) =>
        step.transforms.some((transform) => transform.key === fieldKey),
      ),
    };
  });
  return {
    name,
    key,
    table,
    fields: models,
    byName: new Map(models.map((model) => [model.name, model])),
    byKey: new Map(models.map((model) => [model.key, model])),
    search: models
      .filter((model) => entity.search.includes(model.name) && model.codec.column === 'text')
      .map((model) => model.column),
    searched: [],
    steps,
    // A ref has a second column.
    noValues: models.flatMap(({ field }) => (field.type.kind === 'ref' ? [null, null] : [null])),
    blank: blankOf(models),
    sides: new Map(),
    drivers: new Map(),
    refs: [],
    referrers: [],
    inverses: new Map(),
  };
}

function searchField(owner: EntityModel, path: string): SearchField {
  const { refs, entity, name } = follow(owner, String(path));
  const field = entity.byName.get(name);
  const kind = field?.field.type.kind;
  if (field && !field.isPosition && (kind === 'text' || kind === 'enum')) return { refs, field };
  return invalidSchema(
    `${owner.name} cannot search ${describe(path)}: it is not one of its text fields, or a path to one through refs.`,
  );
}

function tableOf(model: EntityModel, entity: Entity): TableLayout {
  const columns = model.fields.map(({ codec, field }): ColumnLayout => ({
    kind: codec.column,
    nullable: field.presence === 'optional' || field.type.kind === 'ref',
  }));
  const indexes = entity.indexes.map((index) =>
    index.map((name) => (model.byName.get(name) as FieldModel).column),
  );
  const ordersByDefault = ([first = -1, second]: number[]): boolean =>
    first === CREATED_AT || (second === CREATED_AT && isFlag(columns[first]));
  if (!indexes.some(ordersByDefault)) indexes.push([CREATED_AT]);
  for (const { isPosition, column } of model.fields)
    if (isPosition && !indexes.some((index) => index[0] === column)) indexes.push([column]);
  for (const ref of model.refs) {
    columns.push({ kind: 'exact', nullable: true });
    indexes.push([ref.targetIdColumn]);
    if (!indexes.some((index) => index[0] === ref.column)) indexes.push([ref.column, CREATED_AT]);
  }
  return { columns, search: model.search, indexes };
}

/** Checks a schema, and resolves it to stored keys, tables and columns. */
export function buildModel(schema: Schema): Model {
  checkSchema(schema);
  const definitions = Object.entries(schema.entities);
  const entities = definitions.map(([name, entity], table) =>
    buildEntity(schema, name, entity, table),
  );
  const named = (name: string): EntityModel => entities.find((e) => e.name === name) as EntityModel;

  for (const owner of entities) {
    for (const { field, column } of owner.fields) {
      if (field.type.kind !== 'ref') continue;
      const target = named(field.type.entity);
      const ref = {
        owner,
        target,
        column,
        targetIdColumn: owner.fields.length + owner.refs.length,
        cascades: field.type.onDelete === 'cascade',
      };
      owner.refs.push(ref);
      target.referrers.push(ref);
      if (field.type.inverse) target.inverses.set(field.type.inverse, ref);
    }
  }

  for (const [name, { search }] of definitions) {
    const owner = named(name);
    for (const path of new Set(search)) owner.searched.push(searchField(owner, path));
  }

  const relationHistory = historyOf(schema, (step) => step.renameRelation);
  const relations = Object.entries(schema.relations).map(([name, { ends }], index) => {
    // Ordering the ends by stored key lets an app swap them without losing its links.
    const swap = named(ends[1][0]).key < named(ends[0][0]).key;
    const [a, b]: readonly [RelationEnd, RelationEnd] = swap ? [ends[1], ends[0]] : ends;
    const [from, to] = [named(a[0]), named(b[0])];
    const key = { relation: storedKey(relationHistory, name), from: from.key, to: to.key };
    const relation: RelationModel = { index, key, from, to };
    from.sides.set(a[1], { relation, side: 'from', other: to });
    to.sides.set(b[1], { relation, side: 'to', other: from });
    return relation;
  });

  const end: ColumnLayout = { kind: 'exact', nullable: false };
  const layout = {
    tables: [
      ...definitions.map(([name, entity]) => tableOf(named(name), entity)),
      { columns: [], search: [], indexes: [] },
      { columns: [end, end], search: [], indexes: [[0], [1]] },
    ],
    relations: relations.map(({ from, to }) => ({ from: from.table, to: to.table })),
  };
  const fingerprint = JSON.stringify([
    [ROW_VERSION, TEXT_VERSION, schema.version],
    layout,
    relations.map((relation) => relation.key),
    entities.map((entity) => [
      entity.key,
      entity.fields.map(({ key, field, fallback, derived }) => {
        const type = { ...field.type, schema: undefined, inverse: undefined };
        return [key, type, field.presence, fallback, derived];
      }),
    ]),
  ]);
  const foreign = { records: entities.length, links: entities.length + 1 };
  return { version: schema.version, entities, relations, layout, foreign, fingerprint };
}
