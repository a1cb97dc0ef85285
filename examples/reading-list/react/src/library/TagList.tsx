import { useLive } from '@keelson/react-bindings';
import type { ReactNode } from 'react';
import { behave } from '../behave.ts';
import { useMain, useT } from '../context.ts';
import { SearchField } from '../controls/SearchField.tsx';
import { TagRow } from './TagRow.tsx';

/** The tags that are in view. */
export function TagList(): ReactNode {
  const { tagList, filter } = useMain();
  const t = useT();
  const searchable = useLive(tagList.searchable);
  const { ids, first, count, trackStyle, sliceStyle } = useLive(tagList.view);
  const counts = useLive(tagList.counts);
  const active = useLive(tagList.active);
  const chosen = useLive(filter.tags);
  return (
    <>
      {searchable && <SearchField label={t('sidebar.findTag')} binding={tagList.search} />}
      {count === 0 ? (
        <p>{t(searchable ? 'sidebar.noMatch' : 'sidebar.noTags')}</p>
      ) : (
        <div
          ref={behave(tagList.behaviour)}
          className="scroller"
          role="listbox"
          tabIndex={0}
          aria-label={t('sidebar.tags')}
          aria-multiselectable
          aria-activedescendant={active && `tag-${active}`}
        >
          <div className="track" style={trackStyle}>
            <div style={sliceStyle}>
              {ids.map((id, index) => (
                <TagRow
                  key={id}
                  id={id}
                  count={counts.get(id) ?? 0}
                  position={first + index + 1}
                  total={count}
                  selected={chosen.includes(id)}
                  active={id === active}
                />
              ))}
            </div>
          </div>
        </div>
      )}
    </>
  );
}
