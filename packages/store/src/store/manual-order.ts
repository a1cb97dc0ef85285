import { base36 } from '../changes/clock.ts';
import type { Condition } from '../controllers/controller.ts';
import type { EntityModel, FieldModel } from '../model/model.ts';
import { idsWhere } from '../state/lookups.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import { placeAfter, placeAt, placeBetween } from '../text/places.ts';
import type { Writer } from '../transactions/writer.ts';

/** This many digits of the replica id end a place, so that no two devices make the same one. */
const REPLICA_DIGITS = 6;

/** Finds places in one position field. */
export class ManualOrder {
  /** No record has a later place. It is looked up once, and then follows the edits. */
  private last: string | undefined;
  private readonly seeded = new WeakMap<Writer, number>();

  constructor(
    private readonly entity: EntityModel,
    private readonly field: FieldModel,
    private readonly state: ReplicaState,
  ) {}

  /** A place after all others. */
  append(writer: Writer): string {
    if (!writer.isSeeding) return this.signed(this.end(writer));
    // Sample data must be the same on every device, and at every start.
    const count = (this.seeded.get(writer) ?? 0) + 1;
    this.seeded.set(writer, count);
    return placeAt(count);
  }

  /**
   * The new places that put `ids` next to `anchor`, by id. Records that leave no room there, as they
   * have one place, get new ones too.
   */
  move(writer: Writer, ids: string[], anchor: string, isAfter: boolean): [string, string][] {
    const { column } = this.field;
    const stays: Condition = { op: 'not', of: { op: 'in', column: 'id', values: new Set(ids) } };
    const at = (place: string): string[] =>
      this.find([{ op: 'in', column, values: new Set([place]) }, stays]);
    const next = (op: 'lt' | 'gt', value: string): string | undefined =>
      this.placeOf(this.find([{ op, column, value }, stays], op === 'lt', 1)[0]);

    const place = this.placeOf(anchor) as string;
    const tied = at(place);
    let above = tied.filter((id) => id > anchor || (id === anchor && !isAfter));
    const low = above.length < tied.length ? place : (next('lt', place) ?? '');
    let [block, high]: [string[], string | undefined] = [ids, place];
    let stem: string | undefined;
    while (high !== undefined && !(above[0] && (stem = placeBetween(low, high)))) {
      block = block.concat(above);
      high = next('gt', high);
      if (high !== undefined) above = at(high);
    }
    const present = [low, ...block.map((id) => this.placeOf(id) as string), high];
    if (present.slice(1).every((one, before) => one === undefined || one > (present[before] ?? '')))
      return [];
    const start = this.signed(stem ?? this.end(writer));
    const { length } = base36(block.length - 1, 0);
    return block.map((id, count) => [id, start + base36(count, length)]);
  }

  private end(writer: Writer): string {
    if (this.last === undefined) {
      this.last = this.placeOf(this.find([], true, 1)[0]) ?? '';
      this.state.tracked.listeners.add((edit, which) => {
        if (!('table' in edit) || edit.table !== this.entity.table) return;
        const place = edit[which]?.values[this.field.column] as string | null | undefined;
        if (place && place > (this.last as string)) this.last = place;
      });
    }
    return placeAfter(this.last, writer.time);
  }

  private signed(stem: string): string {
    return stem + this.state.clocks.replicaId.slice(-REPLICA_DIGITS);
  }

  private find(where: Condition[], descending = false, limit = Infinity): string[] {
    const order = [{ column: this.field.column, descending }];
    return idsWhere(this.state.database, this.entity.table, where, order, limit);
  }

  private placeOf(id: string | undefined): string | undefined {
    const row = id === undefined ? id : this.state.records.visibleRow(this.entity, id);
    return row?.values[this.field.column] as string | undefined;
  }
}
