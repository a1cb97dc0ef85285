import { defineScene, key, stackKey } from '@keelson/navigation';
import { idSchema } from '@keelson/store';
import { z } from '../library/zod.ts';

/** One state serves every size class, so turning or resizing a device keeps the user's place. */
export const shelfScene = defineScene({
  name: 'shelf',
  version: 1,
  state: {
    tab: key(z.enum(['browse', 'favourites', 'search', 'more', 'statistics']), {
      default: 'browse',
      url: 'tab',
    }),
    decade: key(z.int().multipleOf(10).optional(), { default: undefined, url: 'decade' }),
    search: key(z.string(), { default: '', url: 'q' }),
    films: stackKey(idSchema('film'), { url: 'films' }),
  },
  modals: {
    error: z.object({ id: z.string() }),
    confirm: z.object({ id: z.string() }),
    imported: z.object({ added: z.int(), known: z.int() }),
  },
});

export type ShelfState = typeof shelfScene.defaults;

export const settingsScene = defineScene({
  name: 'settings',
  version: 1,
  url: '?window=settings',
  resume: false,
  state: {},
  modals: { error: z.object({ id: z.string() }) },
});
