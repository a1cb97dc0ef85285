import type { Column, Condition, Side } from '../controllers/controller.ts';

// What a query reads, and what a change moved, are each a mask of bits. A wide entity shares bits
// among its columns, which costs a needless check and never a missed one.
const COLUMN_BITS = 22;
const LINK_BITS = 8;

/** Set when a record appears or disappears. Every query depends on that. */
export const VISIBILITY = 1 << (COLUMN_BITS + LINK_BITS);
export const EVERY_COLUMN = (1 << COLUMN_BITS) - 1;

/** Numbers the sides of all relations. */
export function sideNumber({ relation, side }: { relation: number; side: Side }): number {
  return relation * 2 + (side === 'from' ? 0 : 1);
}

export function columnBit(column: Column): number {
  return column === 'id' ? 0 : 1 << (column % COLUMN_BITS);
}

export function linkBit(side: number): number {
  return 1 << (COLUMN_BITS + (side % LINK_BITS));
}

export function maskOf(condition: Condition): number {
  switch (condition.op) {
    case 'and':
    case 'or':
      return condition.of.reduce((mask, part) => mask | maskOf(part), 0);
    case 'not':
      return maskOf(condition.of);
    case 'linked':
      return linkBit(sideNumber(condition));
    default:
      return columnBit(condition.column);
  }
}
