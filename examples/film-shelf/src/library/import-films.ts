import { KeelsonError } from '@keelson/errors';
import { fold } from '@keelson/store';
import type { T } from '../shelf/messages.ts';
import { YEARS, type FilmStore } from './schema.ts';
import { z } from './zod.ts';

const entry = z.object({
  title: z.string().trim().min(1),
  year: z.int().min(YEARS.first).max(YEARS.last),
  director: z.string().trim().min(1),
  favourite: z.boolean().optional(),
  note: z.string().optional(),
});
type Entry = z.infer<typeof entry>;

function parse(text: string, t: T): Entry[] {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (cause) {
    throw new KeelsonError('import-invalid', t('import.not-json'), { cause });
  }
  const { data, error } = z.array(entry).safeParse(json);
  if (data) return data;
  const [index, field = 'all'] = error.issues[0]?.path ?? [];
  const message =
    typeof index === 'number'
      ? t('import.bad-film', { place: index + 1, field: String(field), ...YEARS })
      : t('import.not-list');
  throw new KeelsonError('import-invalid', message, { cause: error });
}

/** Adds the films of a JSON file as one undo step. A bad file throws, and adds nothing. */
export function importFilms(
  store: FilmStore,
  text: string,
  t: T,
): { added: number; known: number } {
  const { film } = store.entities;
  const entries = parse(text, t);
  const keyOf = ({ title, year, director }: Entry): string =>
    fold(`${year}\n${title}\n${director}`);
  const keys = new Set(film.list().map(keyOf));
  const fresh = entries.filter((one) => !keys.has(keyOf(one)) && keys.add(keyOf(one)));
  store.transaction(() => fresh.forEach((one) => film.create(one)));
  return { added: fresh.length, known: entries.length - fresh.length };
}
