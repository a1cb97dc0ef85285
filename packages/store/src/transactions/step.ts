import { UPDATED_AT, type EntityModel, type Model } from '../model/model.ts';
import type { Reversal } from '../schema/behaviour.ts';
import type { Edit, LinkEdit, RowEdit } from '../state/tracked-database.ts';

/** Stands for the edits of a record that was new. Deleting it takes all of them back. */
export const CREATED: readonly RowEdit[] = [];

/** Adds an edit to those of one row or link. Two with no other write between them become one. */
function extend<E extends Edit>(chain: readonly E[] | undefined, edit: E): readonly E[] {
  const last = chain?.at(-1);
  if (!chain || !last) return [edit];
  const follows = last.after?.state === edit.before?.state;
  return follows ? chain.with(-1, { ...edit, before: last.before }) : [...chain, edit];
}

/** Names a record of a step, or one of its links. */
export type Part = readonly [entity: EntityModel, id: string, ...unknown[]] | string;

/** One entry of the undo or the redo stack: rows and links as they were before it and after it. */
export class Step {
  /** The field whose typing this step is, for as long as more typing may join it. */
  typing: string | undefined;
  /** Where it was last seen to have an effect. Looking there first spares a search of a large step. */
  witness: Part | undefined;
  /** By table and id, oldest first. */
  readonly records = new Map<number, Map<string, readonly RowEdit[]>>();
  /** What takes back the writes of behaviours, latest first. */
  reversals: Reversal[] = [];
  private readonly filed = new Map<string, readonly Edit[]>();
  /** Most steps are never taken back, so their links are filed only when they are asked for. */
  private unfiled: Edit[] = [];
  private hasCreated = false;

  constructor(readonly label: string | undefined) {}

  /** By pair, oldest first. */
  get links(): ReadonlyMap<string, readonly Edit[]> {
    for (const edit of this.unfiled) {
      const name = 'table' in edit ? edit.id : `${edit.relation}\n${edit.from}\n${edit.to}`;
      this.filed.set(name, extend(this.filed.get(name), edit));
    }
    this.unfiled = [];
    return this.filed;
  }

  add(edits: readonly Edit[], model: Model): this {
    for (const edit of edits) {
      // Such an edit only follows another record's coming or going.
      if ((edit.before?.state ?? '') === (edit.after?.state ?? '')) continue;
      if (!('table' in edit)) {
        if (edit.before || !this.hasNewEnd(edit, model)) this.unfiled.push(edit);
      } else if (edit.table === model.foreign.links) this.unfiled.push(edit);
      else if (edit.table !== model.foreign.records) this.addRow(edit);
    }
    return this;
  }

  /** Whether any record or link looks different after it than before it. */
  get isVisible(): boolean {
    const differs = (chain: readonly Edit[]): boolean => {
      const [before, after] = [chain[0]?.before, chain.at(-1)?.after];
      if (!before?.visible || !after?.visible) return !before?.visible !== !after?.visible;
      if (!('values' in before && 'values' in after)) return false;
      return before.values.some((value, at) => at > UPDATED_AT && value !== after.values[at]);
    };
    if (this.reversals.length > 0) return true;
    const tables = [...this.records.values(), this.links];
    return tables.some((chains) =>
      [...chains.values()].some((chain) => chain === CREATED || differs(chain)),
    );
  }

  clear(): void {
    this.records.clear();
    this.filed.clear();
    this.unfiled = [];
    this.reversals = [];
  }

  /** The edits of each record. */
  *chains({ entities }: Model): Generator<[EntityModel, string, readonly RowEdit[]]> {
    for (const [table, chains] of this.records) {
      for (const [id, chain] of chains) yield [entities[table] as EntityModel, id, chain];
    }
  }

  *parts(model: Model): Generator<Part> {
    yield* this.chains(model);
    yield* this.links.keys();
  }

  private hasNewEnd({ relation, from, to }: LinkEdit, { layout }: Model): boolean {
    if (!this.hasCreated) return false;
    const tables = layout.relations[relation] as { from: number; to: number };
    const isNew = (table: number, id: string): boolean =>
      this.records.get(table)?.get(id) === CREATED;
    return isNew(tables.from, from) || isNew(tables.to, to);
  }

  private addRow(edit: RowEdit): void {
    if (edit.reversal) {
      const joined = this.reversals[0]?.join(edit.reversal);
      return void this.reversals.splice(0, joined ? 1 : 0, joined ?? edit.reversal);
    }
    let chains = this.records.get(edit.table);
    if (!chains) this.records.set(edit.table, (chains = new Map()));
    const chain = chains.get(edit.id);
    if (chain === CREATED) return;
    this.hasCreated ||= !edit.before?.state;
    chains.set(edit.id, edit.before?.state ? extend(chain, edit) : CREATED);
  }
}
