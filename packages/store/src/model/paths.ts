import type { EntityModel, FieldModel, RefModel } from './model.ts';

/** Where a path leads: through some refs, to a name in the entity at their end. */
export interface Path {
  readonly refs: readonly RefModel[];
  readonly entity: EntityModel;
  /** What is left of the path. The entity may have nothing of that name. */
  readonly name: string;
}

/** Follows the refs that a path starts with. A name may hold dots, so the longest that fits wins. */
export function follow(start: EntityModel, path: string): Path {
  const refs: RefModel[] = [];
  let [entity, name] = [start, path];
  while (!entity.byName.has(name) && !entity.sides.has(name)) {
    const prefix = ({ owner, column }: RefModel): string =>
      `${(owner.fields[column] as FieldModel).name}.`;
    const [ref] = entity.refs
      .filter((each) => name.startsWith(prefix(each)))
      .sort((a, b) => prefix(b).length - prefix(a).length);
    if (!ref) break;
    refs.push(ref);
    [entity, name] = [ref.target, name.slice(prefix(ref).length)];
  }
  return { refs, entity, name };
}
