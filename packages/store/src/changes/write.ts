import type { Json, StoredFields } from './change-set.ts';
import type { Clock } from './clock.ts';

/** Some fields of one record, written at one clock. */
export interface Write {
  readonly op: 'create' | 'update';
  readonly clock: Clock;
  readonly fields: StoredFields;
}

/** Adds a field to the write at its clock, or else in an update of its own. */
export function addField(writes: Write[], clock: Clock, key: string, value: Json): void {
  // A record has few clocks, unless it has very many fields. Then a few more writes do no harm.
  for (let at = 0; at < writes.length && at < 16; at++) {
    const write = writes[at] as Write;
    if (write.clock === clock) return void ((write.fields as Record<string, Json>)[key] = value);
  }
  writes.push({ op: 'update', clock, fields: { [key]: value } });
}
