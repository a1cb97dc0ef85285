import { hueOf, letterOf, siteOf, type Website } from '@dogear/core';
import { useBlobUrl } from '@keelson/react-bindings';
import { memo, type ReactNode } from 'react';
import { useDogear } from '../context.ts';

/** A link's picture, or else the first letter of its site. */
export const LinkThumbnail = memo(function LinkThumbnail({ link }: { link: Website }): ReactNode {
  const url = useBlobUrl(useDogear().store, link.thumbnail);
  // Without the key, an image would show the last link's picture until it has loaded its own.
  if (url) return <img key={url} className="thumb" src={url} alt="" draggable={false} />;
  return (
    <span className="thumb" data-letter={letterOf(link)} style={hueOf(siteOf(link))} aria-hidden />
  );
});
