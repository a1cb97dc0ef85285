import { KeelsonError } from '@keelson/errors';
import type { Records } from '../state/records.ts';

/**
 * What went wrong in showing records since the last call. One error stands for all of a kind: a
 * faulty migration tends to fail on many records alike.
 */
export function takeProblems(
  { failures, hidden }: Records,
  includeHidden: boolean,
): KeelsonError[] {
  const [[failure], [first], { size }] = [failures.values(), hidden.values(), hidden];
  failures.clear();
  hidden.clear();
  if (failure) return [failure.error];
  if (!first || !includeHidden) return [];
  const { entity, id, field } = first;
  const message = `${size === 1 ? 'A record is' : `${size} records are`} hidden: ${id} has no valid value for the required field ${entity.name}.${field.name}. Nothing is lost. Give the field a default or a transform, or make it optional.`;
  return [new KeelsonError('records-hidden', message)];
}
