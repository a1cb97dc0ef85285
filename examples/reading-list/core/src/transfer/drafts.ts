import { DogearError } from '../library/dogear-error.ts';
import type { Breathe } from '../library/slices.ts';
import { toTagName } from '../library/tags.ts';
import { cleanText } from '../library/text.ts';
import { schemeOf, toWebUrl } from '../library/urls.ts';
import type { Entry } from './formats/entry.ts';
import { orderShownBy, readDate } from './input/dates.ts';
import { IMPORT_LIMITS } from './limits.ts';
import {
  describePlace,
  type DateOrder,
  type Place,
  type Remark,
  type SkipCode,
  type WarningCode,
} from './report.ts';

const SHOWN_LENGTH = 120;

/** All that an import says about one URL, checked and ready to be written. */
export interface Draft {
  readonly url: string;
  title?: string;
  notes?: Set<string>;
  /** A name may repeat. A set for each link would be most of an import's memory. */
  readonly tags: string[];
  archived: boolean;
  createdAt?: Date;
  updatedAt?: Date;
  /** How many entries had this URL. */
  entries: number;
}

/** The drafts of one import by URL, and what it has to say about the rest. */
export interface Drafts {
  readonly byUrl: Map<string, Draft>;
  readonly skipped: Remark<SkipCode>[];
  readonly warnings: Remark<WarningCode>[];
}

function remark<Code extends string>(code: Code, place: Place, text = ''): Remark<Code> {
  const value = text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text;
  return { code, place, value: value.replace(/[\p{Cc}\p{Cs}]+/gu, ' ').trim() };
}

/** One date such as 13/02/2024 settles the order for its whole file. */
async function findDateOrder(entries: readonly Entry[], breathe: Breathe): Promise<DateOrder> {
  const shown = new Set<DateOrder>();
  let doubt: { place: Place; value: string } | undefined;
  for (const { created, modified, place } of entries) {
    await breathe();
    for (const value of [created ?? '', modified ?? '']) {
      const order = orderShownBy(value);
      if (order === 'either') doubt ??= { place, value };
      else if (order) shown.add(order);
    }
  }
  if (!doubt || shown.size === 1) return [...shown][0] ?? 'day-first';
  const { place, value } = doubt;
  throw new DogearError(
    'ambiguous-dates',
    `The date "${value}" (${describePlace(place)}) is ambiguous: the day or the month may come ` +
      'first. Choose the date order, or write dates like 2024-02-01.',
    { line: place.line ?? place.item ?? 0, value },
  );
}

function check(entry: Entry): { url: string } | { code: SkipCode; value?: string } {
  const { url: stated = '', title = '', note = '', tags = [], folders = [] } = entry;
  if (entry.malformed !== undefined) return { code: 'malformed-row', value: entry.malformed };
  if (!stated.trim()) return { code: 'missing-url', value: title };
  const texts = [stated, title, note, ...tags, ...folders];
  if (texts.some(({ length }) => length > IMPORT_LIMITS.textLength)) {
    return { code: 'too-long', value: stated };
  }
  const scheme = schemeOf(stated);
  const url = entry.needsScheme && !scheme ? undefined : toWebUrl(stated);
  if (url) return { url };
  const foreign = scheme && scheme !== 'http' && scheme !== 'https';
  return { code: foreign ? 'unsupported-scheme' : 'invalid-url', value: stated };
}

/** Checks one file's entries and adds them. Entries with one URL become one draft. */
export async function addEntries(
  drafts: Drafts,
  entries: readonly Entry[],
  { file, dateOrder, breathe }: { file?: string; dateOrder?: DateOrder; breathe: Breathe },
): Promise<void> {
  const order = dateOrder ?? (await findDateOrder(entries, breathe));
  // Many links share few tags: each spelling is tidied once, and held in memory once.
  const names = new Map<string, string>();
  for (const entry of entries) {
    await breathe();
    const place = file === undefined ? entry.place : { file, ...entry.place };
    const checked = check(entry);
    if ('code' in checked) {
      drafts.skipped.push(remark(checked.code, place, checked.value));
      continue;
    }
    const { url } = checked;
    const draft: Draft = drafts.byUrl.get(url) ?? {
      url,
      tags: [],
      archived: false,
      entries: 0,
    };
    drafts.byUrl.set(url, draft);
    draft.entries++;
    draft.title ??= cleanText(entry.title);
    draft.archived ||= entry.archived ?? false;
    const note = cleanText(entry.note);
    if (note) (draft.notes ??= new Set()).add(note);
    for (const text of [...(entry.tags ?? []), ...(entry.folders ?? [])]) {
      const name = names.get(text) ?? toTagName(text);
      names.set(text, name);
      if (name.trim()) draft.tags.push(name);
    }
    const [created, modified] = [readDate(entry.created, order), readDate(entry.modified, order)];
    if (created === 'invalid') drafts.warnings.push(remark('invalid-date', place, entry.created));
    else draft.createdAt ??= created;
    if (modified !== 'invalid') draft.updatedAt ??= modified;
  }
}
