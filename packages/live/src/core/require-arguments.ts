/**
 * Throws a `TypeError` with the code `missing-argument` if a value is `undefined` or `null`, for
 * callers whom no compiler checks. `usage` shows the call, and names the values in their order.
 *
 * @example
 * requireArguments('greet(name, { text })', name, options?.text);
 */
export function requireArguments(usage: string, ...values: unknown[]): void {
  const index = values.findIndex(isMissing);
  if (index < 0) return;
  const name = usage.slice(usage.indexOf('(')).match(/\w+/g)?.[index];
  const message = `"${name}" is ${values[index]}, but it is required. Pass it as in ${usage}.`;
  throw Object.assign(new TypeError(message), { code: 'missing-argument' });
}

function isMissing(value: unknown): boolean {
  return value === undefined || value === null;
}
