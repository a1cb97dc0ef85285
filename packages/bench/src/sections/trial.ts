import { LIBRARIES, type LibraryName } from '../adapters/libraries.ts';
import type { Device } from '../driver/device.ts';
import type { Tab } from '../driver/tab.ts';
import type { Repeat } from '../page/workload-steps.ts';
import { Answers, check } from '../workload/answers.ts';
import { WINDOW, type ReadingList } from '../workload/reading-list.ts';
import { TOPICS } from '../workload/words.ts';
import type { Sheet } from './section.ts';

const [FIRST_WORD = '', ...WORDS] = TOPICS.map(([, word]) => word);

/** What a trial needs. */
export interface TrialOptions {
  readonly library: LibraryName;
  readonly list: ReadingList;
  readonly device: Device;
  readonly sheet: Pick<Sheet, 'add'>;
  readonly repeat: Repeat;
}

/** One library's copy of the list on one device. Each answer is checked before its time counts. */
export class Trial {
  /** The milliseconds that the import took. */
  importTime = 0;
  private hasSlowSearch = false;
  private readonly answers: Answers;

  constructor(readonly options: TrialOptions) {
    this.answers = new Answers(options.list);
  }

  /** Imports the list. A library that does not save runs the whole workload in that page. */
  async fill(): Promise<void> {
    const { library, list, device, sheet } = this.options;
    await device.visit(async (tab) => {
      const { time, longestTask } = await tab.run('importAll', library, list.links.length);
      this.importTime = time;
      sheet.add('import', time);
      sheet.add('importTask', longestTask);
      if (LIBRARIES[library].saves) return;
      check('the list', await tab.run('showList'), this.answers.window());
      await this.work(tab);
      await this.checkAll(tab);
    });
    await this.open('openAfterImport', async (tab) => {
      const compaction = await tab.run('compact');
      if (!compaction) return;
      sheet.add('compaction', compaction.time);
      sheet.add('compactionTask', compaction.longestTask);
    });
  }

  /** Opens the saved copy, and then searches and edits. */
  use(): Promise<void> {
    return this.open('open', (tab) => this.work(tab));
  }

  /** Checks that every record and every edit was really saved. */
  audit(): Promise<void> {
    return this.open(undefined, (tab) => this.checkAll(tab));
  }

  private async open(metric: string | undefined, next: (tab: Tab) => Promise<void>): Promise<void> {
    const { library, device, sheet } = this.options;
    if (!LIBRARIES[library].saves) return;
    await device.visit(async (tab) => {
      const { time, rows } = await tab.run('coldOpen', library);
      check('the list after opening', rows, this.answers.window());
      if (metric) sheet.add(metric, time);
      await next(tab);
    });
  }

  private async work(tab: Tab): Promise<void> {
    const { sheet, repeat } = this.options;
    if (!this.hasSlowSearch) {
      await this.search(tab, 'firstSearch', [FIRST_WORD]);
      // No word comes twice, so that no cache can answer.
      const fastest = await this.search(tab, 'search', WORDS);
      // A search that takes seconds is nowhere near the best, so later runs need not repeat it.
      this.hasSlowSearch = fastest > repeat.milliseconds;
    }
    sheet.add('memory', await tab.memory());
    // Edits come last: the page ends straight after the last one is said to be saved.
    const times = Math.min(
      repeat.times,
      this.answers.unread(WINDOW + repeat.times).length - WINDOW,
    );
    if (times === 0) return;
    for (const { id, shown, saved, first, rows } of await tab.run('edit', { ...repeat, times })) {
      this.answers.archive(id);
      const expected = this.answers.window();
      check('the list after an edit', rows, expected);
      check(
        'the first list after an edit',
        first,
        expected.slice(0, Math.max(first.length, WINDOW - 1)),
      );
      sheet.add('editShown', shown);
      if (LIBRARIES[this.options.library].saves) sheet.add('editSaved', saved);
    }
  }

  /** Gives the time of the fastest search. */
  private async search(tab: Tab, metric: string, words: readonly string[]): Promise<number> {
    const { sheet, repeat } = this.options;
    const searches = await tab.run('search', words, repeat.milliseconds);
    for (const { word, time, ids } of searches) {
      check(`the search for "${word}"`, ids.toSorted(), this.answers.search(word));
      sheet.add(metric, time);
    }
    return Math.min(...searches.map(({ time }) => time));
  }

  private async checkAll(tab: Tab): Promise<void> {
    check('all the records', await tab.run('digest'), this.answers.digest());
  }
}
