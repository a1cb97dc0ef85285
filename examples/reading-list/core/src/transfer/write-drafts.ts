import type { Library, TagId, Website } from '../library/schema.ts';
import { inRuns, type Breathe } from '../library/slices.ts';
import { joinNotes } from '../library/text.ts';
import type { Draft } from './drafts.ts';
import type { ImportReport } from './report.ts';
import { watchSavedLinks, type SavedLinks } from './saved-links.ts';

const RUN = 50;
const SHORTEST_SLICE = 12;
const LONGEST_SLICE = 24;

type Counts = { -readonly [K in 'added' | 'merged' | 'unchanged']: ImportReport[K] };

/** How to write drafts. */
export interface WriteOptions {
  readonly label?: string;
  readonly breathe: Breathe;
  readonly onProgress: (links: number) => void;
}

/** What one import keeps from run to run. */
interface Progress {
  readonly savedLinks: SavedLinks;
  readonly tagIds: Map<string, TagId>;
  readonly counts: Counts;
}

function noteOf({ notes }: Draft): string | undefined {
  return notes && [...notes].join('\n\n');
}

/** Makes the function that writes one run of drafts and counts the outcomes. */
function runWriter(
  store: Library,
  { savedLinks, tagIds, counts }: Progress,
): (run: readonly Draft[]) => void {
  const { website, tag } = store.entities;

  function tagIdOf(name: string): TagId {
    const known = tagIds.get(name);
    if (known) return known;
    const id = tag.list({ where: { name }, limit: 1 })[0]?.id ?? tag.create({ name });
    tagIds.set(name, id);
    return id;
  }

  function add(draft: Draft): void {
    const { url, title, archived, createdAt, updatedAt = createdAt } = draft;
    const id = website.create({ url, title, note: noteOf(draft), archived, createdAt, updatedAt });
    savedLinks.created(id);
    if (draft.tags.length > 0) website.link(id, 'tags', draft.tags.map(tagIdOf));
    counts.added++;
    counts.merged += draft.entries - 1;
  }

  /** Only adds to a saved link: its title, its date and its archived state are the user's. */
  function merge(draft: Draft, saved: Website): void {
    const has = new Set(
      draft.tags.length > 0
        ? tag.list({ where: { websites: { has: saved.id } } }).map(({ name }) => name)
        : [],
    );
    const tags = draft.tags.filter((name) => !has.has(name));
    const note = joinNotes(saved.note, noteOf(draft));
    const patch = {
      ...(draft.title && !saved.title && { title: draft.title }),
      ...(note && note !== saved.note && { note }),
    };
    const patched = Object.keys(patch).length > 0;
    if (patched) website.update(saved.id, patch);
    if (tags.length > 0) website.link(saved.id, 'tags', tags.map(tagIdOf));
    counts[patched || tags.length > 0 ? 'merged' : 'unchanged'] += draft.entries;
  }

  return (run) => {
    const byUrl = savedLinks.find(run.map(({ url }) => url));
    for (const draft of run) {
      const saved = byUrl.get(draft.url);
      if (saved) merge(draft, saved);
      else add(draft);
    }
  };
}

/** Writes drafts in short transactions of one undo group, which a cancel or a failure reverts. */
export async function writeDrafts(
  store: Library,
  drafts: readonly Draft[],
  { label, breathe, onProgress }: WriteOptions,
): Promise<Counts> {
  const counts = { added: 0, merged: 0, unchanged: 0 };
  const savedLinks = watchSavedLinks(store);
  const tagIds = new Map<string, TagId>();
  const write = runWriter(store, { savedLinks, tagIds, counts });
  // Between two slices, the user or another tab may delete a tag.
  const unwatchTags = store.entities.tag.watch(({ deleted }) => {
    if (deleted.length > 0) tagIds.clear();
  });
  const group = store.createUndoGroup({ label });
  const runs = inRuns(drafts, RUN);
  let written = 0;
  let slice = SHORTEST_SLICE;

  function writeSlice(): number {
    const started = performance.now();
    do {
      const run = runs.next().value ?? [];
      write(run);
      written += run.length;
    } while (written < drafts.length && performance.now() - started < slice);
    return performance.now();
  }

  try {
    while (written < drafts.length) {
      const ended = store.transaction(writeSlice, { group });
      onProgress(written);
      await breathe();
      // Each transaction makes the open lists update. The dearer that is, the fewer there should be.
      slice = Math.min(LONGEST_SLICE, Math.max(SHORTEST_SLICE, performance.now() - ended));
    }
  } catch (error) {
    group.revert();
    throw error;
  } finally {
    savedLinks.close();
    unwatchTags();
  }
  return counts;
}
