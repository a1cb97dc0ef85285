import { checkRun, decodeEntry } from '../journal/entries.ts';
import type { Journal } from '../journal/journal.ts';
import type { JournalEntry, StorageConnection } from '../storage/storage.ts';
import type { OutboxPage } from './replica.ts';

/**
 * Reads a page of the journal's local entries, within a turn of the connector, once the journal has
 * caught up. It reads the entries of the page, and counts the rest from the journal's totals.
 */
export async function readOutbox(
  journal: Journal,
  connection: StorageConnection,
  { after, maxBytes }: { after: number; maxBytes: number },
): Promise<OutboxPage | undefined> {
  const { generation, totals } = journal;
  const place = connection.describe('journal');
  const isHeld = (): boolean =>
    journal.generation === generation && after >= (journal.manifest?.trimmed ?? Infinity);
  async function read(from: number, until: number): Promise<readonly JournalEntry[] | undefined> {
    if (from >= until) return [];
    const { entries, manifest } = await connection.read({ after: from, until });
    journal.observe(connection, manifest);
    if (!isHeld()) return undefined;
    checkRun(entries, from, place);
    return entries;
  }
  if (after > journal.position || !isHeld()) return undefined;

  // A tab that opened from an image or a snapshot has not seen the entries that those cover.
  const unseen = await read(after, totals.start);
  if (!unseen) return undefined;
  for (const entry of unseen.toReversed()) {
    totals.unshift(journal.sumOf(decodeEntry(entry, journal.manifest, place), entry.bytes.length));
  }

  const first = totals.reach(after, ({ local }) => local === 0);
  const full = maxBytes > 0 ? totals.reach(after, (sum) => sum.localBytes < maxBytes) + 1 : after;
  const position = totals.reach(Math.min(full, totals.end), ({ local }) => local === 0);
  const entries = await read(first, Math.min(full, position));
  if (!entries) return undefined;
  const changeSets = entries
    .filter((entry) => totals.between(entry.position - 1, entry.position).local > 0)
    .flatMap((entry) => decodeEntry(entry, journal.manifest, place).changeSets);
  return { changeSets, position, remaining: totals.between(position).local };
}
