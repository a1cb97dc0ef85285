import type { EntityHandle, EntityTypes } from '@keelson/store';
import type { SimulatedStore, Version } from '../schema.ts';

/**
 * One thing that can be written: whether a record exists (`plan`), a field (`plan.notes`) or a link
 * (`plan+red`). A field has one name here, whatever a schema calls it.
 */
export type Cell = string;
/** What a cell shows, as text. `undefined` stands for absent, unlinked, missing and the default. */
export type Value = string | undefined;
/** The cells that show something. */
export type View = ReadonlyMap<Cell, string>;
/** Values by field. */
export type Fields = Readonly<Record<string, Value>>;

/** The handle of a card or a label, in either version. */
type Handle = EntityHandle<
  EntityTypes & { writable: Record<string, unknown>; relations: { labels: string } }
>;

/** What a record that exists, or a pair that is linked, shows. */
export const YES = 'yes';
/** So few, and with fixed ids, that devices often meet on one. */
export const CARDS = ['sample', 'settings', 'plan'];
export const LABELS = ['red', 'blue'];

/** The fields of a card in each version. A transform makes `rating` of `stars`. */
export const FIELDS = {
  1: ['title', 'notes', 'stars', 'state', 'style'],
  2: ['title', 'notes', 'rating', 'state', 'style'],
};

/** The records that a cell needs. */
export const recordsOf = (cell: Cell): string[] => cell.replace(/\..*/, '').split('+');
/** The field that a cell is, if it is one. */
export const fieldOf = (cell: Cell): string | undefined => cell.split('.')[1];

/** The part of a view that goes when a record does. */
export function partOf(view: View, record: string): View {
  return new Map([...view].filter(([cell]) => recordsOf(cell).includes(record)));
}

/** Reads and writes a store's cards and labels as cells, as an app of one version would. */
export class Cards {
  constructor(
    private readonly store: SimulatedStore,
    readonly version: Version,
  ) {}

  view(): View {
    const view = new Map<Cell, string>();
    for (const id of [...CARDS, ...LABELS]) {
      const record = this.read(id);
      if (!record) continue;
      view.set(id, YES);
      for (const field of FIELDS[this.version]) {
        const shown = record[this.nameOf(id, field)];
        const value = field === 'style' ? record.style?.colour : shown;
        if (value && value !== 'none') view.set(`${id}.${field}`, String(value));
      }
      if (!LABELS.includes(id)) continue;
      const linked = this.handle('sample').ids({ where: { labels: { has: id } } });
      for (const card of linked.value) view.set(`${card}+${id}`, YES);
    }
    return view;
  }

  /** The key of a card's JSON that only the second version knows. It writes one with each colour. */
  iconOf(id: string): Value {
    return this.read(id)?.style?.icon;
  }

  create(id: string, fields: Fields): void {
    this.handle(id).create({ id, ...this.patch(id, fields) });
  }

  update(id: string, fields: Fields): void {
    this.handle(id).update(id, this.patch(id, fields));
  }

  /** Saves all that a form shows, with some of it changed. */
  saveForm(id: string, changed: Fields): void {
    const shown = FIELDS[this.version].map((field) => [field, this.read(id)?.[field]]);
    this.handle(id).update(id, { ...Object.fromEntries(shown), ...this.patch(id, changed) });
  }

  type(id: string, field: string, text: string): void {
    this.handle(id).field(id, this.nameOf(id, field)).set(text);
  }

  delete(id: string): void {
    this.handle(id).delete(id);
  }

  setLink(card: string, label: string, linked: boolean): void {
    this.handle(card)[linked ? 'link' : 'unlink'](card, 'labels', label);
  }

  private handle(id: string): Handle {
    const name = LABELS.includes(id) ? 'label' : this.version === 1 ? 'card' : 'task';
    return Reflect.get(this.store.entities, name) as Handle;
  }

  private read(id: string): (Record<string, unknown> & { style?: Fields }) | undefined {
    return this.handle(id).get(id) as ReturnType<Cards['read']>;
  }

  private nameOf(id: string, field: string): string {
    return field === 'title' && this.version === 2 && CARDS.includes(id) ? 'heading' : field;
  }

  private patch(id: string, fields: Fields): Record<string, unknown> {
    const entries = Object.entries(fields).map(([field, value]) => {
      if (field === 'rating') return [field, Number(value)];
      if (field !== 'style') return [this.nameOf(id, field), value];
      return [field, this.version === 1 ? { colour: value } : { colour: value, icon: value }];
    });
    return Object.fromEntries(entries);
  }
}
