import { isOfApp, type RecordWrite, type Write } from './writes.ts';

/**
 * Guesses from a whole state whether a write holds a required field, as the server has no schema. It
 * does if all records of its entity have that field, unless its own is the only one.
 */
export function guessRequired(state: readonly Write[]): (write: RecordWrite) => boolean {
  const writes = state.filter(isOfApp);
  const holders = new Map<string, Set<string>>();
  function add(name: string, key: string): void {
    holders.set(name, (holders.get(name) ?? new Set<string>()).add(key));
  }
  for (const { op, entity, key } of writes) if (op === 'create') add(entity, key);
  for (const { entity, key, fields } of writes) {
    if (holders.get(entity)?.has(key)) for (const name in fields) add(`${entity}\n${name}`, key);
  }
  return ({ entity, fields }) => {
    const records = holders.get(entity)?.size ?? 0;
    // Every edit writes `updatedAt`, and a record shows without it.
    const names = Object.keys(fields).filter((name) => name !== 'updatedAt');
    return records > 1 && names.some((name) => holders.get(`${entity}\n${name}`)?.size === records);
  };
}
