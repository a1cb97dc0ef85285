import { tagsOf, type WebsiteId } from '@dogear/core';
import { useLive } from '@keelson/react-bindings';
import { memo, type ReactNode } from 'react';
import { useDogear } from '../context.ts';
import { TagName } from './TagName.tsx';

interface Props {
  id: WebsiteId;
  limit?: number;
}

/** The tags of a link, or the first few of them. */
export const LinkTags = memo(function LinkTags({ id, limit = Infinity }: Props): ReactNode {
  const tags = useLive(tagsOf(useDogear().store, id));
  return (
    <>
      {tags.slice(0, limit).map((tag, place) => (
        <TagName key={place} id={tag} className="chip" />
      ))}
      {tags.length > limit && <span className="chip more">+{tags.length - limit}</span>}
    </>
  );
});
