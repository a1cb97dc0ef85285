import { toId } from '@keelson/store';
import { receiptsIn } from '../ledger.ts';
import { STATES, type SimulatedStore, type Version } from '../schema.ts';
import type { World } from '../world.ts';
import { CARDS, Cards, FIELDS, LABELS, partOf, recordsOf, YES } from './cards.ts';
import type { Fields, Value, View } from './cards.ts';
import { History } from './history.ts';
import { changedBy, type Direction, type Move } from './steps.ts';
import { saw, touches, type Act, type Author, type Story } from './story.ts';

const describe = (fields: Fields): string =>
  Object.entries(fields)
    .map(([field, value]) => `${field}=${value ?? 'nothing'}`)
    .join(' ');

/** The person at one tab, who works on cards and tells the story what was meant. */
export class User {
  private readonly cards: Cards;
  private readonly history: History;
  /** The card that was touched last. People stay on one for a while. */
  private card = 'sample';

  constructor(
    private readonly author: Author,
    private readonly store: SimulatedStore,
    version: Version,
    private readonly story: Story,
    private readonly world: World,
  ) {
    this.cards = new Cards(store, version);
    this.history = new History(story, world);
  }

  /** Does what the app does at every start. Each version has a sample of its own form. */
  seed(): void {
    const { cards, story } = this;
    const sample = {
      title: 'Sample',
      ...(cards.version === 1 ? { stars: '0.5' } : { rating: '0.25' }),
    };
    const text = `seeds sample ${describe(sample)}, and links it to red`;
    this.store.seed(() => {
      cards.create('sample', sample);
      cards.create('red', { title: 'Red' });
      cards.setLink('sample', 'red', true);
    });
    const act = this.did(text, ['sample', 'red'], true);
    for (const [field, value] of Object.entries(sample)) story.write(act, `sample.${field}`, value);
    for (const cell of ['sample', 'red']) story.write(act, cell, YES);
    story.write(act, 'red.title', 'Red');
    // Linking skips a record that is gone, and then nothing says that the link was seeded.
    const isLinked = cards.view().has('sample+red');
    story.write(act, 'sample+red', YES, isLinked ? undefined : 'a seed that did not show');
  }

  /** Does one thing. */
  work(): void {
    const { world, history, cards } = this;
    if (world.random() < 0.4) this.card = world.pick(CARDS);
    const [card, label, view] = [this.card, world.pick(LABELS), cards.view()];
    const chance = world.random();
    if (chance < 0.2 && history.has('redo')) return this.press('redo', view);
    if (chance > 0.72 && history.has('undo')) return this.press('undo', view);
    if (!view.has(card)) return this.create(card);
    const edit = (): void => this.edit(card, world.pick(FIELDS[cards.version]), view);
    const type = (): void => this.type(card);
    const link = (): void => (view.has(label) ? this.link(card, label, view) : this.create(label));
    const remove = (): void => this.delete(view.has(label) && chance < 0.2 ? label : card, view);
    // What the second version chooses here is what the first one's form is apt to destroy.
    const form = (): void =>
      cards.version === 1 ? this.saveForm(card, view) : this.edit(card, 'state', view);
    world.pick([edit, edit, edit, type, type, link, link, form, form, remove])();
  }

  private create(record: string): void {
    const { story, world, cards, author } = this;
    const all = CARDS.includes(record) ? FIELDS[cards.version] : ['title'];
    const given = all.filter((field) => field === 'title' || world.random() < 0.25);
    const fields = this.choose(record, given, new Map());
    cards.create(record, fields);
    const act = this.did(`creates ${record} ${describe(fields)}`, [record]);
    const isRival = story.writes.some((write) => write.cell === record && !saw(act, write.act));
    if (isRival) world.note('id created twice');
    story.write(act, record, YES);
    for (const field of all) {
      const cell = `${record}.${field}`;
      if (given.includes(field)) story.write(act, cell, fields[field]);
      else if (author.isReleased)
        story.write(act, cell, undefined, 'a released tab wrote a default');
    }
    this.history.record({ kind: 'create', act, record, part: partOf(cards.view(), record) });
  }

  private edit(card: string, field: string, view: View): void {
    const cell = `${card}.${field}`;
    const clears = field === 'notes' && view.has(cell) && this.world.random() < 0.3;
    const fields = clears ? { notes: undefined } : this.choose(card, [field], view);
    this.cards.update(card, fields);
    const act = this.did(`sets ${card} ${describe(fields)}`, [card]);
    this.history.record({ kind: 'edit', act, moves: [this.move(act, cell, view, fields[field])] });
  }

  private type(card: string): void {
    const cell = `${card}.notes`;
    for (let keys = 1 + this.world.below(2); keys > 0; keys--) {
      const view = this.cards.view();
      const text = String(this.story.next('value'));
      this.cards.type(card, 'notes', text);
      const act = this.did(`types ${card} notes=${text}`, [card]);
      this.history.recordTyping(act, this.move(act, cell, view, text));
    }
  }

  /** Changes one field in the first version's form, which saves all that it shows. */
  private saveForm(card: string, view: View): void {
    const changed = this.choose(card, [this.world.pick(['title', 'style'])], view);
    this.cards.saveForm(card, changed);
    if (this.author.isReleased) this.story.stripped.add(card);
    const act = this.did(`saves the form of ${card} with ${describe(changed)}`, [card]);
    const moves = FIELDS[1].flatMap((field) => {
      const cell = `${card}.${field}`;
      const value = changed[field] ?? view.get(cell);
      if (field !== 'state' || value) return [this.move(act, cell, view, value)];
      if (this.hidesState(act, card) && !this.author.isReleased) {
        this.world.note('form over an unreadable value');
        return [];
      }
      return [this.move(act, cell, view, value, 'a form wrote a default back')];
    });
    this.history.record({ kind: 'edit', act, moves });
  }

  /** Whether the default that the first version shows surely stands for a state of the second. */
  private hidesState(act: Act, card: string): boolean {
    const { writes, reversals } = this.story;
    const cell = `${card}.state`;
    const seen = writes.filter((write) => write.cell === cell && saw(act, write.act));
    const latest = seen.at(-1);
    if (!latest?.value?.startsWith('new')) return false;
    const upsets = [
      ...writes.filter((write) => write.cell === card && !write.value),
      ...reversals.filter((reversal) => touches(reversal, cell)),
    ];
    return (
      seen.every((write) => write === latest || saw(latest.act, write.act)) &&
      upsets.every((upset) => saw(latest.act, upset.act) || !saw(act, upset.act))
    );
  }

  private link(card: string, label: string, view: View): void {
    const cell = `${card}+${label}`;
    const links = !view.has(cell);
    this.cards.setLink(card, label, links);
    const act = this.did(`${links ? 'links' : 'unlinks'} ${cell}`, [card, label]);
    const move = this.move(act, cell, view, links ? YES : undefined);
    this.history.record({ kind: 'edit', act, moves: [move] });
  }

  private delete(record: string, view: View): void {
    this.cards.delete(record);
    const act = this.did(`deletes ${record}`, [record]);
    const write = this.story.write(act, record, undefined);
    this.history.record({ kind: 'delete', act, record, part: partOf(view, record), write });
    // Most deletes are mistakes, or few records would be left to check.
    if (this.world.random() < 0.5) this.press('undo', this.cards.view());
  }

  private press(direction: Direction, before: View): void {
    const { store, history } = this;
    const answer = store[direction]();
    const press = { direction, before, after: this.cards.view() };
    const changed = changedBy(press);
    const shown = Object.fromEntries(changed.map((cell) => [cell, press.after.get(cell)]));
    const records = changed.length > 0 ? changed.flatMap(recordsOf) : CARDS;
    const act = this.did(`${direction}, giving ${describe(shown) || 'no change'}`, records);
    if (this.author.isReleased) history.judgeReleased(act, press);
    else history.judge(act, press, answer);
  }

  /** Picks values that no other write of the run has, so that a value tells who wrote it. */
  private choose(card: string, fields: readonly string[], view: View): Fields {
    const { story, world, cards } = this;
    const entries = fields.map((field) => {
      const age = cards.version === 1 || world.random() < 0.2 ? 'old' : 'new';
      if (field === 'state') return [field, `${age}${story.next(age) % STATES}`];
      const value = String(story.next('value'));
      if (field !== 'style') return [field, value];
      const kept = story.icons.get(view.get(`${card}.style`));
      story.icons.set(value, cards.version === 1 ? kept : value);
      if (cards.version === 1 && this.author.isReleased) story.stripped.add(card);
      return [field, value];
    });
    return Object.fromEntries(entries);
  }

  private move(act: Act, cell: string, view: View, to: Value, doubt?: string): Move {
    return { cell, from: view.get(cell), to, writes: [this.story.write(act, cell, to, doubt)] };
  }

  /** Adds what was just done to the story. Its receipt is saved in the same journal entry. */
  private did(text: string, records: readonly string[], isSeed = false): Act {
    const { author, store, story } = this;
    const order = story.acts.length;
    const [receipt, seen, hadWrongClock] = [`a${order}`, receiptsIn(store), author.hasWrongClock()];
    // A first download never shows a transaction before a record that it names.
    const fields = { id: toId('act', receipt), about: records[0] };
    store.transaction(() => store.entities.act.create(fields), { undoable: false });
    const act = { receipt, order, author, seen, hadWrongClock, isSeed, text, records };
    story.acts.push(act);
    this.world.log(`${author.name}: ${receipt} ${text}`);
    return act;
  }
}
