import { deepEqual, requireArguments } from '@keelson/live';
import type {
  Condition,
  Controller,
  Database,
  Layout,
  Plan,
  Row,
  Scalar,
} from '../controllers/controller.ts';

/** One test of the controller contract. `run` rejects when the controller breaks it. */
export interface ControllerContractCase {
  readonly name: string;
  run(): Promise<void>;
}

const [TITLE, RATING, DONE, CODE] = [0, 1, 2, 3];
const COLUMNS = [
  { kind: 'text', nullable: true },
  { kind: 'number', nullable: true },
  { kind: 'boolean', nullable: false },
  { kind: 'exact', nullable: true },
] as const;

/** Two tables that differ only in their indexes, which must never change an answer. */
const LAYOUT: Layout = {
  tables: [
    { columns: COLUMNS, search: [TITLE], indexes: [[TITLE], [DONE, RATING], [CODE]] },
    { columns: COLUMNS, search: [TITLE], indexes: [] },
  ],
  relations: [{ from: 0, to: 1 }],
};

function row(id: string, title: Scalar, rating: Scalar = null, code: Scalar = null): Row {
  return {
    id,
    visible: true,
    values: [title, rating, Number(rating === 2), code],
    state: `of ${id}`,
  };
}

const ROWS = [
  row('e', null),
  row('d', 'Part 10', 2, '\uffee'),
  row('c', 'part 2', 2, '😀'),
  row('b', 'Économie 100%', 0.5, 'B'),
  row('a', 'a_b', -1, 'a'),
  { ...row('hidden', 'Part 1', 2), visible: false },
];

const ALL: Condition = { op: 'and', of: [] };
const among = (column: number | 'id', ...values: (string | number)[]): Condition => ({
  op: 'in',
  column,
  values: new Set(values),
});
const by = (column: number | 'id', descending = false): Plan['order'][number] => ({
  column,
  descending,
});

function expectSame(what: string, actual: unknown, expected: unknown): void {
  if (deepEqual(actual, expected)) return;
  throw new Error(
    `Expected ${what} to be ${JSON.stringify(expected)}, but got ${JSON.stringify(actual)}.`,
  );
}

function expectIds(database: Database, query: Partial<Plan>, expected: string): void {
  for (const table of query.table === undefined ? [0, 1] : [query.table]) {
    const plan = {
      table,
      where: ALL,
      search: [],
      order: [by('id')],
      offset: 0,
      limit: Infinity,
      ...query,
    };
    const what = `${JSON.stringify(query, (_, value: unknown) => (value instanceof Set ? [...value] : value))} in table ${table}`;
    const ids = expected.split(' ').filter(Boolean);
    expectSame(`the ids of ${what}`, database.ids(plan), ids);
    if (query.limit !== undefined) continue;
    expectSame(`the count of ${what}`, database.count(plan), ids.length);
    const [read, firsts] = database.readColumns?.(plan, ['id', 0]) ?? [];
    if (!read) continue;
    const pairs = ids.map((id) => JSON.stringify([id, database.getRow(plan.table, id)?.values[0]]));
    const found = read.map((id, at) => JSON.stringify([id, firsts?.[at]]));
    expectSame(`the columns of ${what}`, found.sort(), pairs.sort());
  }
}

function put(database: Database, ...rows: Row[]): void {
  for (const each of rows) for (const table of [0, 1]) database.putRow(table, each);
}

const CASES: Record<string, (database: Database, controller: Controller) => void | Promise<void>> =
  {
    'rows are read back, replaced and removed'(database) {
      expectSame('a hidden row', database.getRow(0, 'hidden'), ROWS[5]);
      put(database, row('a', null, 7));
      expectSame('a replaced row', database.getRow(0, 'a'), row('a', null, 7));
      database.removeRow(0, 'a');
      expectSame('a removed row', database.getRow(0, 'a'), undefined);
      expectIds(database, { table: 0 }, 'b c d e');
      expectIds(database, { table: 1 }, 'a b c d e');
    },

    'any text and any number survives, among thousands of rows'(database) {
      const texts = ['a\0b', '\ufeffx', '\ud800', '\x01\x02', '', "'--"];
      const awkward = texts.map((text, n) => ({
        ...row(`😀${n}`, text, 2 ** 53 * n + 0.1, text),
        state: text,
      }));
      put(database, ...awkward);
      for (let n = 0; n < 2500; n++) database.putRow(0, row(`filler${n}`, null));
      for (const each of awkward) {
        expectSame('a row', database.getRow(0, each.id), each);
        expectIds(database, { where: among(TITLE, each.values[TITLE] as string) }, each.id);
      }
      const seen = new Set<string>();
      for (const { id } of database.allRows(0)) {
        if (seen.size === 10) database.putRow(0, row('a', 'written during the scan'));
        seen.add(id);
      }
      expectSame('the number of rows', seen.size, 2500 + texts.length + ROWS.length);
    },

    'conditions are true or false, never unknown'(database) {
      const high: Condition = { op: 'gt', column: RATING, value: 0.5 };
      const cases: [Condition, string][] = [
        [among(TITLE, 'part 2', 'PART 10'), 'c'],
        [among('id', 'a', 'hidden', 'x', 'y', 'z', 'e'), 'a e'],
        [among(RATING), ''],
        [{ op: 'or', of: [] }, ''],
        [{ op: 'not', of: among(RATING, 2) }, 'a b e'],
        [{ op: 'not', of: high }, 'a b e'],
        [{ op: 'not', of: { op: 'present', column: 'id' } }, ''],
        [{ op: 'present', column: TITLE }, 'a b c d'],
        [{ op: 'lte', column: TITLE, value: 'PART 02' }, 'a b c'],
        [{ op: 'gte', column: 'id', value: 'd' }, 'd e'],
        [{ op: 'or', of: [high, { op: 'lt', column: RATING, value: 0 }] }, 'a c d'],
        [{ op: 'and', of: [among(DONE, 1), among(CODE, '😀')] }, 'c'],
      ];
      for (const [where, expected] of cases) expectIds(database, { where }, expected);
    },

    'order puts missing values last and ties by id, and a window cuts it'(database) {
      expectIds(database, { order: [by(TITLE)] }, 'a b c d e');
      expectIds(database, { order: [by(TITLE, true)] }, 'd c b a e');
      expectIds(database, { order: [by(RATING, true)] }, 'c d b a e');
      expectIds(database, { order: [by(CODE)] }, 'b a c d e');
      expectIds(database, { order: [by(DONE), by('id', true)] }, 'e b a d c');
      expectIds(database, { order: [by(RATING)], offset: 1, limit: 2 }, 'b c');
      expectIds(database, { limit: 0 }, '');
    },

    'search finds folded words literally, and follows writes'(database) {
      expectIds(database, { search: ['econ', '%'] }, 'b');
      expectIds(database, { search: ['_'] }, 'a');
      expectIds(database, { search: ['part'], order: [by(TITLE, true)] }, 'd c');
      put(database, row('a', 'Départ'), { ...row('c', 'part 2'), visible: false });
      for (let slices = 0; database.warm?.(); slices++)
        expectSame('that warming ends', slices < 1000, true);
      expectIds(database, { search: ['part'] }, 'a d');
    },

    'links are kept by pair, and only visible ones count'(database) {
      const link = (
        from: string,
        to: string,
        visible = true,
      ): Parameters<Database['putLink']>[1] => ({ from, to, visible, state: from + to });
      for (const each of [
        link('a', 'b', false),
        link('a', 'b'),
        link('c', 'b'),
        link('d', 'e', false),
        link('e', 'a'),
      ]) {
        database.putLink(0, each);
      }
      database.removeLink(0, 'e', 'a');
      expectSame(
        'a link',
        [database.getLink(0, 'a', 'b'), database.getLink(0, 'b', 'a')],
        [link('a', 'b'), undefined],
      );
      expectSame('the links of a row', database.linksOf(0, 'to', 'e'), [link('d', 'e', false)]);
      expectSame('all links', [...database.allLinks(0)].map(({ state }) => state).sort(), [
        'ab',
        'cb',
        'de',
      ]);
      const linked = { op: 'linked', relation: 0, side: 'from' } as const;
      expectIds(database, { table: 0, where: { ...linked, ids: new Set(['b', 'e', 'x']) } }, 'a c');
      expectIds(database, { table: 0, where: { op: 'not', of: linked } }, 'b d e');
      expectIds(database, { table: 1, where: { ...linked, side: 'to' } }, 'b');
    },

    async 'a second database is separate, and holds what its image held'(database, controller) {
      // A wrapper may pass on an `image` and name no format, and then the store never calls it.
      const hasImages = controller.imageFormat !== undefined;
      if (hasImages) expectSame('whether there are images', database.image !== undefined, true);
      const taking = hasImages ? database.image?.(() => Promise.resolve()) : undefined;
      put(database, row('f', 'After the image'));
      const image = await taking;
      const second = await controller.open({ layout: LAYOUT, image });
      put(second, row('g', 'In the second'));
      expectIds(second, {}, image ? 'a b c d e g' : 'g');
      expectIds(database, {}, 'a b c d e f');
      second.close();
    },
  };

/**
 * The tests that every controller must pass, for any test runner.
 *
 * @example
 * for (const { name, run } of controllerContract(myController)) test(name, run);
 */
export function controllerContract(makeController: () => Controller): ControllerContractCase[] {
  requireArguments('controllerContract(makeController)', makeController);
  return Object.entries(CASES).map(([name, check]) => ({
    name,
    async run() {
      const controller = makeController();
      const database = await controller.open({ layout: LAYOUT });
      try {
        put(database, ...ROWS);
        await check(database, controller);
      } finally {
        database.close();
      }
    },
  }));
}
