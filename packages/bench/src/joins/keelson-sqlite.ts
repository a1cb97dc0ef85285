import { sqliteController } from '@keelson/store';
import { load as loadOn } from './keelson.ts';
import type { JoinAdapter, Shop } from './shop.ts';

export function load(shop: Shop): Promise<JoinAdapter> {
  return loadOn(shop, sqliteController());
}
