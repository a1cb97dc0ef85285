import type { Change } from '../changes/change-set.ts';
import { NEVER, type Clock } from '../changes/clock.ts';
import type { Links } from './links.ts';
import type { Records } from './records.ts';

/**
 * Removes what some changes wrote, by their clocks, so that later writes stay. What they had
 * replaced is gone, and must be merged again.
 */
export function removeWrites(records: Records, links: Links, voids: readonly Change[]): void {
  for (const change of voids) {
    const kept = (clock: Clock): Clock => (clock === change.clock ? NEVER : clock);
    if ('pairs' in change) {
      for (const [from, to] of change.pairs) {
        const held = links.read({ key: change, from, to });
        if (held.state?.clock === change.clock) links.write(held, undefined);
      }
      continue;
    }
    for (const id of 'ids' in change ? change.ids : change.records.map(([id]) => id)) {
      const held = records.read(change.entity, id);
      records.write(change.entity, id, held, {
        created: kept(held.created),
        deleted: kept(held.deleted),
        fields: new Map([...held.fields].filter(([, { clock }]) => kept(clock))),
      });
    }
  }
}
