import { useCommand, useLive } from '@keelson/react-bindings';
import type { ReactNode } from 'react';
import { behave } from '../behave.ts';
import { useMain, useT } from '../context.ts';
import { MenuButton } from '../controls/MenuButton.tsx';
import { SearchField } from '../controls/SearchField.tsx';
import { ToolButton } from '../controls/ToolButton.tsx';
import { LibraryTitle } from './LibraryTitle.tsx';
import { ToolBar } from './ToolBar.tsx';

/** The list's title, its toolbar, and what narrows it down. */
export function LibraryHeader(): ReactNode {
  const main = useMain();
  const t = useT();
  const chips = useLive(main.filter.chips);
  const select = useCommand(main.own.select);
  return (
    <div className="library-header">
      <LibraryTitle />
      <ToolBar />
      <div className="library-search">
        <SearchField
          ref={behave(main.searchBox)}
          label={t('list.search')}
          binding={main.scene.bind('search')}
        />
        <MenuButton icon="sort" source={main.viewMenu} />
        <ToolButton command={select} />
      </div>
      {chips.length > 0 && (
        <div className="chips">
          {chips.map(({ id, name, remove }) => (
            <button
              key={id}
              className="chip"
              data-icon="close"
              aria-label={t('list.removeFilter', { name })}
              onClick={remove}
            >
              {name}
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
