import { sqliteController } from '@keelson/store';
import type { Adapter } from './adapter.ts';
import { open as openKeelson } from './keelson.ts';

/** Opens Keelson on `sqliteController()`. */
export function open(): Promise<Adapter> {
  return openKeelson(sqliteController());
}
