import type { Condition, Filter, Plan } from '../controllers/controller.ts';

/** Text is given with its length, so that nothing in it can pass for punctuation. */
function valuesKey(values: Iterable<string | number>): string {
  let key = '';
  for (const value of values) {
    key += typeof value === 'string' ? `${value.length}"${value}` : `${value},`;
  }
  return `[${key}]`;
}

function conditionKey(condition: Condition): string {
  switch (condition.op) {
    case 'and':
    case 'or':
      return `${condition.op}(${condition.of.map(conditionKey).join()})`;
    case 'not':
      return `not(${conditionKey(condition.of)})`;
    case 'present':
      return `present ${condition.column}`;
    case 'in':
      return `in ${condition.column}${valuesKey(condition.values)}`;
    case 'linked':
      return `linked ${condition.relation} ${condition.side}${condition.ids ? valuesKey(condition.ids) : ''}`;
    default:
      return `${condition.op} ${condition.column}${valuesKey([condition.value])}`;
  }
}

/** A string that two values share only when they hold equal data. */
export function dataKey(data: unknown): string {
  return JSON.stringify(data, (name, part: unknown) => {
    // The term beside a field stands for it.
    if (name === 'field') return undefined;
    if (part instanceof Set) return valuesKey(part);
    return part === Infinity || part === -Infinity ? [String(part)] : part;
  });
}

/** A string that two filters share only when they are equal. */
export function filterKey({ table, where, search }: Filter): string {
  return `${table} ${conditionKey(where)} ${valuesKey(search)}`;
}

/** A string that two plans share only when they are equal. */
export function planKey(plan: Plan): string {
  let key = `${filterKey(plan)} ${plan.offset} ${plan.limit}`;
  for (const { column, descending } of plan.order) key += ` ${descending ? '-' : '+'}${column}`;
  return key;
}
