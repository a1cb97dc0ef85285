import type { Id } from '@keelson/store';
import { UNREAD, type KeelsonAdapter } from '../adapters/keelson.ts';
import { Answers, check } from '../workload/answers.ts';
import {
  generateReadingList,
  WINDOW,
  type Link,
  type ReadingList,
} from '../workload/reading-list.ts';
import { Views } from './live-views.ts';
import { time } from './timing.ts';

/** What is live while the edits are timed. */
export type Scenario = 'window' | 'tagCounts' | 'unrelated';

type Store = KeelsonAdapter['store'];

const idsOf = (links: readonly Link[]): string[] => links.map(({ id }) => id);

/** 500 old records, 250 lists by tag, and 250 lists that filter on the very field that is edited. */
function watchUnrelated(views: Views, store: Store, list: ReadingList): () => unknown[] {
  const { website } = store.entities;
  const readers = [
    ...list.links.slice(0, 500).map(({ id }) => views.watch(website.one(id as Id<'website'>))),
    ...list.tags
      .slice(-250)
      .map(({ id }) =>
        views.watch(website.ids({ where: { tags: { has: id as Id<'tag'> } }, limit: 20 })),
      ),
    ...list.links.slice(0, 250).map(({ createdAt }) => {
      const where = { archived: true, createdAt: { lte: new Date(createdAt) } };
      return views.watch(website.ids({ ...UNREAD, where, limit: 20 }));
    }),
  ];
  return () => readers.map((read) => read());
}

/** Opens a scenario's live queries, and returns their check. */
function watch(
  scenario: Scenario,
  context: { views: Views; store: Store; list: ReadingList; answers: Answers },
): (thorough: boolean) => void {
  const { views, store, list, answers } = context;
  const window = views.window();
  const counts = scenario === 'tagCounts' ? views.tagCounts(list) : undefined;
  const unrelated = scenario === 'unrelated' ? watchUnrelated(views, store, list) : undefined;
  const before = unrelated?.();
  return (thorough) => {
    check('the list', window(), idsOf(answers.unread(WINDOW)));
    if (thorough && counts) check('the tag counts', counts(), answers.tagCounts());
    if (thorough && unrelated) check('the unrelated queries', unrelated(), before);
  };
}

/** Times archiving one link until every subscriber has been told. Each edit is then taken back. */
export async function editCost(
  { store }: KeelsonAdapter,
  size: number,
  scenario: Scenario,
): Promise<number[]> {
  const { website } = store.entities;
  const list = generateReadingList(size);
  const answers = new Answers(list);
  const views = new Views(store);
  const verify = watch(scenario, { views, store, list, answers });
  const targets = answers.unread(WINDOW);
  const [warmUp, edits] = [400, 150];
  const times: number[] = [];

  for (let edit = 0; edit < warmUp + edits; edit++) {
    const id = (targets[(edit * 7919) % targets.length] as Link).id as Id<'website'>;
    times.push(time(() => website.update(id, { archived: true })));
    answers.archive(id);
    // A check that reads the whole library would empty the processor's caches before each edit.
    verify(edit % 100 === 0 || edit === warmUp + edits - 1);
    website.update(id, { archived: false });
    answers.unarchive(id);
    if (edit >= warmUp - 1) await store.flush();
  }
  views.close();
  return times.slice(warmUp);
}
