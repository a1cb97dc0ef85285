import { KeelsonError } from '@keelson/errors';
import { isName } from '../changes/limits.ts';
import { describe, listNames } from '../schema/describe.ts';
import type { Entity, Migration, Renames, Schema } from '../schema/schema.ts';

const RESERVED = ['id', 'createdAt', 'updatedAt', 'and', 'or', 'not'];
/** Leaves room in a stored key for the `@version` of a name that is used again. */
const NAME_LENGTH = 64;

export function invalidSchema(message: string): never {
  throw new KeelsonError('schema-invalid', message);
}

function checkName(name: string, what: string): void {
  if (isName(name) && name.length <= NAME_LENGTH && !name.includes('@')) return;
  invalidSchema(
    `${describe(name)} cannot name ${what}. Use 1 to ${NAME_LENGTH} printable characters, without "@".`,
  );
}

function checkMemberName(owner: string, name: string): void {
  checkName(name, `a field or relation of ${owner}`);
  if (RESERVED.includes(name))
    invalidSchema(`${owner}.${name}: that name is reserved. Choose another.`);
}

/** Checks the options of a ref or an enum, given the values that each may take. */
function checkOptions(place: string, options: object, choices: Record<string, unknown[]>): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(choices, name))
      invalidSchema(
        `${place} has no option ${describe(name)}. It has: ${listNames(Object.keys(choices))}.`,
      );
    if (value !== undefined && !choices[name]?.includes(value))
      invalidSchema(
        `${place}: ${name} is ${choices[name]?.map(describe).join(' or ')}, not ${describe(value)}.`,
      );
  }
}

function checkEntity(schema: Schema, name: string, entity: Entity): void {
  checkName(name, 'an entity');
  if (!entity?.fields) invalidSchema(`${name} is not an entity. Wrap its fields in entity().`);
  const kinds = new Map([
    ['createdAt', 'date'],
    ['updatedAt', 'date'],
  ]);
  for (const [fieldName, field] of Object.entries(entity.fields)) {
    const place = `${name}.${fieldName}`;
    checkMemberName(name, fieldName);
    const type = field?.type;
    if (!type?.kind)
      invalidSchema(`${place} is not a field. Make it with field.text() or the like.`);
    if (type.kind === 'ref' && !Object.hasOwn(schema.entities, type.entity)) {
      invalidSchema(`${place} refers to ${describe(type.entity)}, which is not an entity.`);
    }
    if (
      type.kind === 'enum' &&
      !(type.values?.length && type.values.every((v) => typeof v === 'string'))
    ) {
      invalidSchema(`${place}: field.enum() needs an array of at least one string.`);
    }
    if (type.kind === 'json' && !type.schema?.['~standard']) {
      invalidSchema(`${place}: field.json() needs a Standard Schema, such as one from Zod.`);
    }
    if (type.kind === 'ref') {
      const { kind, entity, ...options } = type;
      checkOptions(place, options, { inverse: [type.inverse], onDelete: ['cascade'] });
    } else if (type.kind === 'enum') {
      const { kind, values, ...options } = type;
      checkOptions(place, options, { ordered: [true, false] });
    }
    kinds.set(fieldName, type.kind);
  }
  for (const index of entity.indexes) {
    if (!Array.isArray(index) || index.length === 0) {
      invalidSchema(`${name}: each index is an array of field names, as in indexes: [['title']].`);
    }
    const bad = index.find((indexed) => ['json', 'blob', undefined].includes(kinds.get(indexed)));
    if (bad !== undefined)
      invalidSchema(`${name} cannot index ${describe(bad)}: it is no comparable field.`);
  }
}

function checkRelations(schema: Schema): void {
  const taken = new Set<string>();
  const take = (user: string, owner: string, member: string): void => {
    checkMemberName(owner, member);
    if (
      taken.has(`${owner}@${member}`) ||
      Object.hasOwn(schema.entities[owner]?.fields ?? {}, member)
    ) {
      invalidSchema(`${user} cannot use ${owner}.${member}: that name is taken.`);
    }
    taken.add(`${owner}@${member}`);
  };
  for (const [name, relation] of Object.entries(schema.relations)) {
    checkName(name, 'a relation');
    if (!relation?.ends) invalidSchema(`${name} is not a relation. Make it with manyToMany().`);
    if (!relation.ends.every(Array.isArray)) {
      invalidSchema(`The relation ${name} needs two ends, each an [entity, name] pair.`);
    }
    for (const [owner, member] of relation.ends) {
      if (!Object.hasOwn(schema.entities, owner)) {
        const known = listNames(Object.keys(schema.entities));
        invalidSchema(`The relation ${name} names ${describe(owner)}. The entities are: ${known}.`);
      }
      take(`The relation ${name}`, owner, member);
    }
  }
  for (const [owner, { fields }] of Object.entries(schema.entities)) {
    for (const [name, { type }] of Object.entries(fields))
      if (type.kind === 'ref' && type.inverse !== undefined)
        take(`The inverse of ${owner}.${name}`, type.entity, type.inverse);
  }
}

function checkRenames(version: number, renames: Renames, check: (name: string) => void): void {
  const targets = Object.values(renames);
  [...Object.keys(renames), ...targets].forEach(check);
  if (new Set(targets).size < targets.length) {
    invalidSchema(`Migration ${version} renames two things to the same name.`);
  }
}

function checkMigration(schema: Schema, step: Migration, index: number): void {
  const { version } = step;
  const previous = schema.migrations[index - 1]?.version ?? 1;
  if (!Number.isSafeInteger(version) || version <= previous || version > schema.version) {
    invalidSchema(
      `A migration has version ${describe(version)}. Versions must rise from 2 up to the schema's, ${schema.version}.`,
    );
  }
  checkRenames(version, step.renameEntity ?? {}, (name) => checkName(name, 'an entity'));
  checkRenames(version, step.renameRelation ?? {}, (name) => checkName(name, 'a relation'));
  for (const [owner, renames] of Object.entries(step.renameField ?? {})) {
    checkRenames(version, renames, (name) => checkMemberName(owner, name));
  }
  for (const [owner, transforms] of Object.entries(step.transform ?? {})) {
    for (const [name, transform] of Object.entries(transforms)) {
      if (typeof transform === 'function') continue;
      invalidSchema(`Migration ${version}: the transform for ${owner}.${name} is not a function.`);
    }
  }
  // An older step may speak of what was dropped since. The newest can only be mistyped.
  if (version < schema.version) return;
  const expect = (names: string[], known: object | undefined, prefix = ''): void => {
    const missing = names.find((name) => !Object.hasOwn(known ?? {}, name));
    if (missing)
      invalidSchema(`Migration ${version} makes ${prefix}${missing}, which is not in the schema.`);
  };
  expect(Object.values(step.renameEntity ?? {}), schema.entities);
  expect(Object.values(step.renameRelation ?? {}), schema.relations);
  for (const [owner, renames] of Object.entries(step.renameField ?? {})) {
    expect(Object.values(renames), schema.entities[owner]?.fields, `${owner}.`);
  }
  for (const [owner, transforms] of Object.entries(step.transform ?? {})) {
    expect(Object.keys(transforms), schema.entities[owner]?.fields, `${owner}.`);
  }
}

/** Throws `schema-invalid` at the first mistake in a schema. */
export function checkSchema(schema: Schema): void {
  if (!schema?.entities || !schema.relations) {
    invalidSchema('This is not a schema. Make one with defineSchema({ version, entities }).');
  }
  if (!Number.isSafeInteger(schema.version) || schema.version < 1) {
    invalidSchema(`A schema's version is a whole number from 1, not ${describe(schema.version)}.`);
  }
  for (const [name, entity] of Object.entries(schema.entities)) checkEntity(schema, name, entity);
  checkRelations(schema);
  if (!Array.isArray(schema.migrations)) {
    invalidSchema('"migrations" is an array of steps, each with its "version".');
  }
  schema.migrations.forEach((step, index) => checkMigration(schema, step, index));
}
