import { useLive, useScene } from '@keelson/react-bindings';
import type { ReactNode } from 'react';
import { behave } from '../behave.ts';
import { useMain, useT } from '../context.ts';
import { LinkRow } from './LinkRow.tsx';

/** The rows that are in view. It knows only their ids. */
export function LinkTable(): ReactNode {
  const { table, scene } = useMain();
  const t = useT();
  const { rows, rowCount, busy, active, trackStyle, sliceStyle } = useLive(table.view);
  const columns = useLive(table.columns);
  const headers = useLive(table.headers);
  const selecting = useScene(scene, (state) => state.selecting);
  return (
    <div
      ref={behave(table.behaviour)}
      className="scroller table"
      role="grid"
      tabIndex={0}
      aria-label={t('list.label')}
      aria-multiselectable
      aria-rowcount={rowCount}
      aria-busy={busy}
      aria-activedescendant={active}
      data-selecting={selecting}
    >
      {headers.length > 0 && (
        <div className="columns" role="row" aria-rowindex={1}>
          {headers.map(({ id, title, sorted, icon, sort }) => (
            <div key={id} role="columnheader" data-column={id} aria-sort={sorted}>
              {sort ? (
                <button data-icon={icon} onClick={sort}>
                  {title}
                </button>
              ) : (
                title
              )}
            </div>
          ))}
        </div>
      )}
      <div className="track" style={trackStyle}>
        <div role="rowgroup" style={sliceStyle}>
          {rows.map(({ key, ...row }) => (
            <LinkRow key={key} {...row} columns={columns} t={t} />
          ))}
        </div>
      </div>
    </div>
  );
}
