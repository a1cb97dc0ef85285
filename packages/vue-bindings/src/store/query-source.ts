import type { MaybeRef } from 'vue';

type KeyOf<Shape> = Shape extends unknown ? keyof Shape : never;
type ItemOf<Shape> = Shape extends readonly (infer Item)[] ? Item : never;
type MemberOf<Shape, Key> = Shape extends unknown ? Shape[Key & keyof Shape] : never;

/** The keys in `Got` that `Shape` does not have. The depth is bounded because `where` is recursive. */
type Strays<Got, Shape, Depth extends 0[] = []> = Depth['length'] extends 8
  ? never
  : Got extends string | number | boolean | Date | undefined
    ? never
    : Got extends readonly (infer Item)[]
      ? Strays<Item, ItemOf<Shape>, [0, ...Depth]>
      : {
          [Key in keyof Got]-?: Key extends KeyOf<Shape>
            ? Strays<Got[Key], MemberOf<Shape, Key>, [0, ...Depth]>
            : Key;
        }[keyof Got];

type Refusing<Keys> = [Keys] extends [never] ? unknown : { unknownKey: Keys };

/**
 * A getter of a query. Left to itself, TypeScript would widen `'asc'` in its result to `string` and
 * overlook a misspelt field, so that result is inferred as `Got`.
 */
export type QueryGetter<Query, Got> = (() => Got) & NoInfer<Refusing<Strays<Got, Query>>>;

/** A query as a value, a ref or a getter. */
export type QuerySource<Query, Got> =
  MaybeRef<NoInfer<Query> | undefined> | QueryGetter<Query, Got>;
