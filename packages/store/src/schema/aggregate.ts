import type { EntityTypes, OneOrMany } from './inferred.ts';

/** Where paths can lead from an entity, by name. */
interface EntityPaths {
  values: object;
  numbers: object;
  dates: object;
  relations: object;
  refs: object;
}

/** An entity whose schema is not known takes any path. */
type AnyPaths = Record<End, Record<string, unknown>> & { refs: object };
type Behind<P extends EntityPaths, K extends keyof P['refs']> = Extract<P['refs'][K], EntityPaths>;

type PathsIn<T extends EntityTypes> = T extends { paths: infer P extends EntityPaths }
  ? P
  : AnyPaths;
type End = 'values' | 'numbers' | 'dates' | 'relations';
type RefIn<P extends EntityPaths> = keyof P['refs'] & string;

/**
 * The valid paths that branch off along `Path`, which are endless with a ref to its own entity. So
 * `Path` is among them if it is valid, and an editor offers the next names.
 */
type Along<P extends EntityPaths, Path, To extends End> =
  | { [E in To]: keyof P[E] & string }[To]
  | {
      [K in RefIn<P>]: Path extends `${K}.${infer Rest}`
        ? `${K}.${Along<Behind<P, K>, Rest, To>}`
        : never;
    }[RefIn<P>];

/** The value at the end of a path. Any ref on the way may be missing. */
type ValueAt<P extends EntityPaths, Path> = Path extends keyof P['values']
  ? P['values'][Path]
  : Path extends keyof P['relations']
    ? P['relations'][Path] | undefined
    : {
        [K in RefIn<P>]: Path extends `${K}.${infer Rest}`
          ? ValueAt<Behind<P, K>, Rest> | undefined
          : never;
      }[RefIn<P>];

type Member<Of, Name> = Of extends unknown ? Of[Name & keyof Of] : never;

/** Groups dates by the day, week, month or year that holds them. A week starts on Monday. */
export interface DateGroup<Path = string> {
  readonly date: Path;
  readonly by: 'day' | 'week' | 'month' | 'year';
  /** An IANA name, such as `'Europe/Oslo'`. Defaults to the device's own. */
  readonly timeZone?: string | undefined;
}

/** The valid `groupBy` with the names of `G`. Each group is a path, or a `DateGroup`. */
export type GroupsOf<T extends EntityTypes, G> = {
  readonly [K in keyof G]:
    | Along<PathsIn<T>, G[K], 'values' | 'relations'>
    | DateGroup<Along<PathsIn<T>, Member<G[K], 'date'>, 'dates'>>;
};

type Only<Name extends string, Value> = { readonly [K in Name]: Value } & {
  readonly [K in Exclude<'count' | 'sum' | 'avg' | 'min' | 'max' | 'countDistinct', Name>]?: never;
};
type Over<P extends EntityPaths, Given, Name, To extends End> = Name extends string
  ? Only<Name, Along<P, Member<Given, Name>, To>>
  : never;

/** The valid `select` with the names of `F`. */
export type FiguresOf<T extends EntityTypes, F> = {
  readonly [K in keyof F]:
    | Only<'count', true>
    | Over<PathsIn<T>, F[K], 'sum' | 'avg', 'numbers'>
    | Over<PathsIn<T>, F[K], 'min' | 'max' | 'countDistinct', 'values'>;
};

/** What `aggregate` takes, where `G` is its `groupBy` and `F` its `select`. */
export interface AggregateQuery<T extends EntityTypes, G, F> {
  readonly where?:
    | NoInfer<
        T['filter'] extends { where?: infer Where }
          ? unknown extends Where
            ? object
            : Where
          : object
      >
    | undefined;
  /** Words that must each occur in a search field. */
  readonly search?: string | undefined;
  /** Without it, there is exactly one row. */
  readonly groupBy?: G | undefined;
  readonly select?: F | undefined;
  /** By the names of groups and figures. Ties go by the groups, ascending. */
  readonly orderBy?:
    | OneOrMany<NoInfer<{ readonly [K in keyof G | keyof F]?: 'asc' | 'desc' | undefined }>>
    | undefined;
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
}

type FigureValue<P extends EntityPaths, Figure> = Figure extends
  { min: infer Path } | { max: infer Path }
  ? ValueAt<P, Path> | undefined
  : Figure extends { avg: unknown }
    ? number | undefined
    : number;

/** One row of an aggregate. */
export type AggregateRow<T extends EntityTypes, G, F> = {
  readonly [K in keyof G | keyof F]: K extends keyof G
    ? ValueAt<
        PathsIn<T>,
        G[K] extends infer Group ? (Group extends { date: infer Path } ? Path : Group) : never
      >
    : FigureValue<PathsIn<T>, F[K & keyof F]>;
} & {};
