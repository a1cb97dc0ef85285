/** Joins SQL expressions as a balanced tree, since SQLite bounds the depth of an expression. */
export function join(parts: readonly string[], operator: string): string {
  if (parts.length === 1) return parts[0] as string;
  const half = parts.length >> 1;
  return `(${join(parts.slice(0, half), operator)} ${operator} ${join(parts.slice(half), operator)})`;
}
