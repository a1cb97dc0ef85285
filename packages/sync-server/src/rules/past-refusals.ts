import { digest, type AccountView } from '../accounts/account.ts';
import { putPart } from '../accounts/uploads.ts';
import { latestName, type Transaction } from './transactions.ts';

const MOST_KEPT = 2000;
const LONGEST_REASON = 500;

/**
 * The reasons for an account's latest refusals in a log. A push may come again, after a lost reply
 * or from another tab. By then a later write may hide what was wrong with a transaction, and the rest
 * of it must still not get in. They lie among the parts of uploads, and so expire after a day.
 */
export class PastRefusals {
  private earlier = new Map<string, string>();
  private readonly added = new Map<string, string>();
  /** No client can choose this id. */
  private readonly upload: string;

  constructor(
    account: string,
    /** Names the place in its device's journal that the push starts from. */
    private readonly start: string,
  ) {
    this.upload = `refused:${digest(account)}`;
  }

  async read({ sql, account }: AccountView): Promise<void> {
    const [row] = await sql<{ bytes: Uint8Array | ArrayBuffer }>(
      'SELECT bytes FROM keelson_parts WHERE account = ? AND upload = ? AND start = 0',
      [account, this.upload],
    );
    if (row) this.earlier = new Map(JSON.parse(new TextDecoder().decode(row.bytes)) as []);
  }

  reasonFor(transaction: Transaction): string | undefined {
    const { earlier, added } = this;
    if (earlier.size + added.size === 0) return undefined;
    const [inPush = '', asWritten = ''] = this.keysOf(transaction);
    return added.get(asWritten) ?? earlier.get(asWritten) ?? earlier.get(inPush);
  }

  add(transaction: Transaction, reason: string): void {
    for (const key of this.keysOf(transaction))
      this.added.set(key, reason.slice(0, LONGEST_REASON));
  }

  async save(view: AccountView, now: number): Promise<void> {
    if (this.added.size === 0) return;
    const bytes = Buffer.from(JSON.stringify([...this.earlier, ...this.added].slice(-MOST_KEPT)));
    await putPart(view, { upload: this.upload, start: 0, bytes }, now);
  }

  /**
   * Merged state is known again only in a repeat of its push, so that a backup can be restored once
   * the rule allows it. Sample data has no name, and is written again at each start.
   */
  private keysOf({ writes, isMerged }: Transaction): string[] {
    const [first, name] = [writes[0], latestName(writes)];
    if (!first || !name) return [];
    const inPush = digest([this.start, name]);
    return isMerged ? [inPush] : [inPush, digest([first.clock, first.key])];
  }
}
