import { hueOf, type TagId } from '@dogear/core';
import { useEntity } from '@keelson/react-bindings';
import { memo, type ReactNode } from 'react';
import { useDogear, useT } from '../context.ts';

interface Props {
  id: TagId;
  count: number;
  position: number;
  total: number;
  selected: boolean;
  active: boolean;
}

/** One tag in the sidebar. */
export const TagRow = memo(function TagRow({
  id,
  count,
  position,
  total,
  selected,
  active,
}: Props): ReactNode {
  const { tag } = useDogear().store.entities;
  const t = useT();
  const name = useEntity(tag, id)?.name ?? '';
  return (
    <div
      id={`tag-${id}`}
      className="place"
      role="option"
      data-id={id}
      data-active={active}
      aria-selected={selected}
      aria-posinset={position}
      aria-setsize={total}
    >
      <span className="box" data-icon="check" style={hueOf(name)} />
      <span className="clip">{name}</span>
      <span className="count">{t('number', { count })}</span>
    </div>
  );
});
