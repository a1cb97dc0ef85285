import { useLive } from '@keelson/react-bindings';
import type { ReactNode } from 'react';
import { useMain } from '../context.ts';

/** The list's name, and its length, which each key of a search changes. */
export function LibraryTitle(): ReactNode {
  const main = useMain();
  const title = useLive(main.filter.title);
  const summary = useLive(main.summary);
  return (
    <div className="library-title">
      <h1 className="clip">{title}</h1>
      <p aria-live="polite">{summary}</p>
    </div>
  );
}
