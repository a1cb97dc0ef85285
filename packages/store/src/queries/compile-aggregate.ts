import type { EntityModel, FieldModel } from '../model/model.ts';
import { follow, type Path } from '../model/paths.ts';
import { describe } from '../schema/describe.ts';
import {
  checkDepth,
  eachOrder,
  fieldNamed,
  given,
  invalid,
  isDescending,
  isOpaque,
  notOneOf,
  partsOf,
} from './checks.ts';
import { compileQuery } from './compile.ts';
import { behind, type Query, type Term } from './expressions.ts';
import { MEASURES, type MeasureKind } from './measures.ts';
import { PERIODS, type Period } from './periods.ts';

const PARTS = ['where', 'search', 'groupBy', 'select', 'orderBy', 'limit', 'offset'];

/** One member of an aggregate's rows. */
export interface Output {
  readonly name: string;
  readonly term: Term;
  /** The field whose kind of value it shows. An id and a figure have none. */
  readonly field?: FieldModel | undefined;
}

export interface Aggregate extends Omit<Query, 'order'> {
  readonly groupBy: readonly Output[];
  readonly select: readonly (Output & { readonly kind: MeasureKind })[];
  /** By position among the groups and then the figures. */
  readonly order: readonly { readonly output: number; readonly descending: boolean }[];
}

function pathOf(place: string, entity: EntityModel, path: unknown): Path & { place: string } {
  const within = `${entity.name} in ${place}`;
  if (typeof path !== 'string') invalid(within, `expected a path, got ${describe(path)}`);
  const found = follow(entity, path);
  checkDepth(within, 'refs', found.refs.length);
  return { ...found, place: `${entity.name}.${path} in ${place}` };
}

/** The field at the end of a path, which must be of a kind if one is given. */
function fieldAt(
  { place, entity, name }: Path & { place: string },
  kind?: string,
): FieldModel | undefined {
  const field = fieldNamed(place, entity, name);
  if (isOpaque(field)) invalid(place, 'this kind of field cannot be aggregated');
  if (kind && field?.field.type.kind !== kind) invalid(place, `it is not a ${kind} field`);
  return field;
}

/** Making a formatter takes long, and a query is compiled at each render. */
function checkZone(place: string, timeZone: unknown, known: Set<unknown>): void {
  if (known.has(timeZone)) return;
  try {
    new Intl.DateTimeFormat('en-US', { timeZone: timeZone as string });
  } catch {
    invalid(place, `${describe(timeZone)} is not a time zone, such as "UTC" or "Europe/Oslo"`);
  }
  known.add(timeZone);
}

function groupOf(entity: EntityModel, name: string, group: unknown, zones: Set<unknown>): Output {
  const place = `groupBy.${name}`;
  if (typeof group === 'string') {
    const path = pathOf(place, entity, group);
    const side = path.entity.sides.get(path.name);
    const field = side ? undefined : fieldAt(path);
    const term: Term = side
      ? { op: 'links', relation: side.relation.index, side: side.side }
      : (field?.column ?? 'id');
    return { name, field, term: behind(path.refs, term) };
  }
  const within = `${entity.name} in ${place}`;
  const { date, by, timeZone } = partsOf(within, group, ['date', 'by', 'timeZone']);
  const path = pathOf(place, entity, date);
  const field = fieldAt(path, 'date') as FieldModel;
  if (!PERIODS.includes(by as Period['by'])) notOneOf(within, by, PERIODS);
  checkZone(within, timeZone, zones);
  return {
    name,
    field,
    term: behind(path.refs, {
      op: 'period',
      column: field.column,
      ...({ by, timeZone } as Period),
    }),
  };
}

function figureOf(entity: EntityModel, name: string, figure: unknown): Aggregate['select'][number] {
  const place = `select.${name}`;
  const within = `${entity.name} in ${place}`;
  const entries = Object.entries(partsOf(within, figure, MEASURES)) as [MeasureKind, unknown][];
  const [[kind, of] = []] = entries;
  if (!kind || entries.length > 1) invalid(within, `give exactly one of ${MEASURES.join(', ')}`);
  if (kind === 'count')
    return of === true
      ? { name, kind, term: 'id' }
      : invalid(within, `count is true, not ${describe(of)}`);
  const path = pathOf(place, entity, of);
  const field = fieldAt(path, kind === 'sum' || kind === 'avg' ? 'number' : undefined);
  const term = behind(path.refs, field?.column ?? 'id');
  return { name, kind, term, field: kind === 'countDistinct' ? undefined : field };
}

/** Checks an app's aggregate, and adds its time zones to the valid `zones`. Throws `query-invalid`. */
export function compileAggregate(
  entity: EntityModel,
  query: unknown,
  zones: Set<unknown>,
): Aggregate {
  const {
    groupBy: groups = {},
    select: figures = {},
    orderBy,
    ...rest
  } = partsOf(entity.name, query, PARTS);
  const groupBy = given(`${entity.name} in groupBy`, groups).map(([name, group]) =>
    groupOf(entity, name, group, zones),
  );
  const select = given(`${entity.name} in select`, figures).map(([name, figure]) =>
    figureOf(entity, name, figure),
  );
  const names = [...groupBy, ...select].map(({ name }) => name);
  const twice = names.find((name, at) => names.indexOf(name) < at);
  if (twice !== undefined) invalid(entity.name, `${describe(twice)} is in both groupBy and select`);
  const place = `${entity.name} in order`;
  const order = eachOrder(orderBy, (part) =>
    given(place, part).map(([name, direction]) => ({
      output: names.includes(name) ? names.indexOf(name) : notOneOf(place, name, names),
      descending: isDescending(place, direction),
    })),
  );
  order.push(...groupBy.map((_, output) => ({ output, descending: false })));
  return { ...compileQuery(entity, rest), groupBy, select, order };
}
