import { KeelsonError } from '@keelson/errors';
import type { Json } from '../changes/change-set.ts';
import { NEVER } from '../changes/clock.ts';
import { isId } from '../changes/limits.ts';
import { exists } from '../changes/merge.ts';
import { Refusal } from '../model/json-value.ts';
import { UPDATED_AT, type EntityModel, type FieldModel } from '../model/model.ts';
import { describe, isPlainObject, listNames } from '../schema/describe.ts';
import { idFault } from '../schema/id.ts';
import type { Records } from '../state/records.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import { CREATED_AS_IS } from '../state/transforms.ts';
import { deleteCascading } from '../transactions/cascade.ts';
import type { Writer } from '../transactions/writer.ts';
import { ManualOrder } from './manual-order.ts';
import { noteVersion, spareUnread } from './unread.ts';

/** Up to this many ids, comparing each pair costs less than making a set. */
const FEW_IDS = 8;

/** Checks an app's writes to one entity, and hands them to a transaction's writer. */
export class EntityWrites {
  private readonly records: Records;
  /** By the name of the position field. */
  private readonly orders = new Map<string, ManualOrder>();
  /** The latest transaction that has noted the schema's version. */
  private noted: Writer | undefined;

  constructor(
    private readonly entity: EntityModel,
    private readonly state: ReplicaState,
    private readonly nextId: (now: number) => string,
  ) {
    this.records = state.records;
    for (const field of entity.fields)
      if (field.isPosition) this.orders.set(field.name, new ManualOrder(entity, field, state));
  }

  create(writer: Writer, input: unknown): string {
    const { entity } = this;
    const given = this.object(input);
    const fields = this.storedFields(writer, given, true);
    const id = given.id === undefined ? this.freshId(writer) : this.id(given.id);
    // To the app, a record that a cascade hides is deleted.
    if (this.records.orphans.hides(entity, id) && !writer.isSeeding) writer.delete(entity.key, id);
    const held = this.records.read(entity.key, id);
    if (exists(held) && !writer.isSeeding) {
      throw new KeelsonError(
        'id-in-use',
        `Cannot write ${entity.name}.id: ${describe(id)} is in use. Update that record, or leave the id out.`,
      );
    }
    let defaults: Record<string, Json> | undefined;
    for (const {
      name,
      key,
      column,
      field,
      codec,
      fallback,
      derived,
      isPosition,
    } of entity.fields) {
      if (Object.hasOwn(fields, key)) continue;
      if (column <= UPDATED_AT)
        fields[key] = writer.isSeeding ? (fields.createdAt ?? 0) : Math.floor(writer.time);
      else if (isPosition) fields[key] = this.order(name).append(writer);
      else if (field.presence === 'required') this.refuse(name, 'it is required, and is missing');
      else {
        const value = fallback === null ? null : codec.toStored(fallback);
        // A default's rivals are a transform, another device's create of the same id, and a late
        // edit of a deleted namesake.
        const isShared = given.id !== undefined && (value !== null || held.clockOf(key) !== NEVER);
        if (derived || isShared) (defaults ??= {})[key] = value;
        else if (value !== null) fields[key] = value;
        if (derived) fields[CREATED_AS_IS] = true;
      }
    }
    writer.create(entity.key, id, held, fields, defaults);
    for (const driver of entity.drivers.values()) driver.created(id);
    return id;
  }

  update(writer: Writer, ids: unknown, patch: unknown): void {
    const { entity } = this;
    this.refuseSeed(writer, 'update');
    const targets = this.ids(ids);
    const given = this.object(patch);
    if (given.id !== undefined && targets.some((id) => id !== given.id))
      this.refuse('id', 'an id cannot change');
    const fields = this.storedFields(writer, given, false);
    for (const [{ key }, driver] of entity.drivers) {
      if (!Object.hasOwn(fields, key)) continue;
      for (const id of targets) driver.update(id, fields[key] as string | null);
      delete fields[key];
    }
    const shown = Object.keys(fields).map((key) => {
      const { column, codec, fallback } = entity.byKey.get(key) as FieldModel;
      return { key, column, codec, scalar: codec.toColumn(fields[key] as Json) ?? fallback };
    });
    const hasJson = shown.some(({ codec }) => codec.keepUnread);
    const updatedAt = Math.floor(writer.time);
    const withTime = { updatedAt, ...fields };
    for (const id of targets) {
      const row = this.records.visibleRow(entity, id);
      if (!row) continue;
      const held = this.records.read(entity.key, id);
      const written =
        held.isPlain && !hasJson ? fields : spareUnread(this.state, entity, row, held, fields);
      // Writing what is there is no edit, but it is still the latest write to those fields.
      const isEdit = shown.some(({ key, column, codec, scalar }) => {
        if (!Object.hasOwn(written, key)) return false;
        const isAsGiven = written[key] === fields[key];
        return row.values[column] !== (isAsGiven ? scalar : codec.toColumn(written[key] as Json));
      });
      const edit = written === fields ? withTime : { updatedAt, ...written };
      writer.update(entity.key, id, held, isEdit ? edit : written);
    }
  }

  delete(writer: Writer, ids: unknown): void {
    this.refuseSeed(writer, 'delete');
    deleteCascading(this.state, writer, this.entity, this.ids(ids));
  }

  move(writer: Writer, ids: unknown, name: string, to: unknown): void {
    const { entity, records } = this;
    this.refuseSeed(writer, 'move');
    const moved = new Set(this.ids(ids).filter((id) => records.isVisible(entity, id)));
    const order = this.order(name);
    const { before, after } = isPlainObject(to) ? to : ({} as Record<string, unknown>);
    const anchor = before ?? after;
    if (typeof anchor !== 'string' || (before && after))
      this.refuse(name, 'a move needs either { before: id } or { after: id }');
    if (moved.size === 0 || !records.isVisible(entity, anchor)) return;
    const { key } = this.field(name);
    const time = { updatedAt: Math.floor(writer.time) };
    for (const [id, place] of order.move(writer, [...moved], anchor, !before)) {
      const fields = { ...(moved.has(id) && time), [key]: place };
      writer.update(entity.key, id, records.read(entity.key, id), fields);
    }
  }

  link(writer: Writer, ids: unknown, name: string, otherIds: unknown, linked: boolean): void {
    const { entity } = this;
    if (!linked) this.refuseSeed(writer, 'unlink');
    const { relation, side, other } =
      entity.sides.get(name) ??
      this.refuse(name, `no such relation. The relations are: ${listNames(entity.sides.keys())}`);
    const existing = (model: EntityModel, all: string[]): string[] =>
      all.filter((id) => this.records.visibleRow(model, id));
    const far = existing(other, this.ids(otherIds, name));
    for (const own of this.ids(ids)) {
      if (!this.records.visibleRow(entity, own)) continue;
      for (const id of far) {
        const [from, to] = side === 'from' ? [own, id] : [id, own];
        writer.link({ key: relation.key, from, to }, linked);
      }
    }
  }

  field(name: string): FieldModel {
    const { byName, sides } = this.entity;
    const remedy = (): string =>
      sides.has(name)
        ? 'it is a relation; use link()'
        : `no such field. The fields are: ${listNames(byName.keys())}`;
    return byName.get(name) ?? this.refuse(name, remedy());
  }

  private order(name: string): ManualOrder {
    const { orders } = this;
    return (
      orders.get(name) ??
      this.refuse(name, `it is no field.position(). Those are: ${listNames(orders.keys())}`)
    );
  }

  private storedFields(
    writer: Writer,
    given: Record<string, unknown>,
    isNew: boolean,
  ): Record<string, Json> {
    const fields: Record<string, Json> = {};
    for (const name of Object.keys(given)) {
      if (name === 'id') continue;
      const { key, column, field, codec } = this.field(name);
      const value = given[name];
      if (value === undefined) {
        if (isNew || column <= UPDATED_AT) continue;
        if (field.presence === 'required')
          this.refuse(name, 'it is required, and cannot be cleared');
      }
      try {
        fields[key] = value === undefined ? null : codec.store(value);
      } catch (error) {
        if (error instanceof Refusal) this.refuse(name, error.message);
        throw error;
      }
      if (codec.keepUnread && this.noted !== writer) noteVersion(this.state, (this.noted = writer));
    }
    return fields;
  }

  private freshId(writer: Writer): string {
    if (writer.isSeeding)
      this.refuse('id', 'sample data needs a fixed id, so that every device seeds the same record');
    return this.nextId(writer.time);
  }

  private id(value: unknown, name = 'id'): string {
    return isId(value) ? value : this.refuse(name, idFault(value));
  }

  private ids(value: unknown, name = 'id'): string[] {
    if (typeof value === 'string') return [value];
    const given: readonly unknown[] = Array.isArray(value) ? value : [value];
    // A string that cannot be an id names no record, and writing to no record does nothing.
    for (const id of given) if (typeof id !== 'string') this.id(id, name);
    const all = given as readonly string[];
    return all.length > FEW_IDS
      ? [...new Set(all)]
      : all.filter((id, at) => all.indexOf(id) === at);
  }

  private object(value: unknown): Record<string, unknown> {
    if (isPlainObject(value)) return value;
    throw new KeelsonError(
      'write-invalid',
      `Cannot write ${this.entity.name}: expected an object of fields, got ${describe(value)}.`,
    );
  }

  private refuseSeed(writer: Writer, action: string): void {
    if (!writer.isSeeding) return;
    throw new KeelsonError(
      'write-invalid',
      `Cannot ${action} ${this.entity.name} while seeding: sample data only creates and links.`,
    );
  }

  private refuse(name: string, cause: string): never {
    throw new KeelsonError('write-invalid', `Cannot write ${this.entity.name}.${name}: ${cause}.`);
  }
}
