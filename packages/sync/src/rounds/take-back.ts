import type { ChangeSet } from '@keelson/store/changes';
import type { Verdict } from '../protocol/verdicts.ts';
import type { RoundContext } from './context.ts';
import type { Cursor } from './cursor.ts';

/** As long as the store keeps any write that an undo elsewhere may make room for. */
const SET_ASIDE_FOR = 7 * 24 * 3_600_000;

/** The commit at which a take-back's state was read, and the history that it belongs to. */
export type Label = { readonly run: string; readonly seq: number };

/** Names the place that a push starts from, which is the same when any tab repeats it. */
export function startOf({ run, sent }: Cursor): string {
  return `${run} ${sent}`;
}

/** Makes the device hold what the server held at commit `seq`, of all that a verdict is about. */
export async function takeBack(
  { replica, cursors, refusedWrites, platform }: RoundContext,
  cursor: Cursor,
  { refused, withheld, state }: Verdict,
  { seq, merged }: { seq: number; merged: boolean },
): Promise<void> {
  await cursors.confirm(cursor);
  const edits = withheld.changes.filter(({ op }) => op === 'update');
  const shown = refused.filter(({ records, links }) => records.length + links.length > 0);
  await refusedWrites.keep({ push: startOf(cursor), refused: shown, lasts: merged }, () =>
    replica.takeBack({
      voids: [...refused.map(({ writes }) => writes), withheld].flatMap(({ changes }) => changes),
      state: state.changes,
      ...(edits.length > 0 && { aside: { changes: edits, until: platform.now() + SET_ASIDE_FOR } }),
      label: { run: cursor.run, seq } satisfies Label,
    }),
  );
}

/** Parts a page of the outbox into the writes to send and the labels of its take-backs. */
export function sortOut(page: readonly ChangeSet[]): { writes: ChangeSet[]; labels: Label[] } {
  return {
    writes: page.filter((changeSet) => !('label' in changeSet)),
    labels: page.flatMap((changeSet) => ('label' in changeSet ? [changeSet.label as Label] : [])),
  };
}

/**
 * What the cursor becomes as it passes take-backs. A write that lost to a refused one, whether another
 * tab's or another device's, is in a later commit than the state that came with the refusal. So those
 * are pulled again. This follows from the journal, and therefore holds through a crash at any step.
 */
export function rewound(
  { run, since }: Pick<Cursor, 'run' | 'since'>,
  labels: readonly Label[],
): Pick<Cursor, 'since' | 'owesState'> {
  // The state of another history holds what this server may lack.
  const owesState = labels.some((label) => label.run !== run);
  return { since: labels.reduce((least, { seq }) => Math.min(least, seq), since), owesState };
}
