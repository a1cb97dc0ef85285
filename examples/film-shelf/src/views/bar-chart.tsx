import type { ReactElement } from 'react';
import { useShelf } from '../shelf/context.ts';
import { Icon } from './icon.tsx';

export interface Bar {
  readonly label: string;
  readonly films: number;
  readonly favourites: number;
}

/** A table with a bar in each row, so a screen reader gets the same numbers as the eye. */
export function BarChart(props: {
  title: string;
  heading: string;
  bars: readonly Bar[];
}): ReactElement {
  const { t } = useShelf();
  const most = Math.max(1, ...props.bars.map(({ films }) => films));
  const share = (count: number) => ({ width: `${(100 * count) / most}%` });
  return (
    <table className="chart">
      <caption>{props.title}</caption>
      <thead>
        <tr>
          <th scope="col">{props.heading}</th>
          <th scope="col">{t('statistics.films')}</th>
          <th scope="col">
            <Icon name="favourites" />
            <span>{t('favourites')}</span>
          </th>
        </tr>
      </thead>
      <tbody>
        {props.bars.map(({ label, films, favourites }) => (
          <tr key={label}>
            <th scope="row">
              <span>{label}</span>
            </th>
            <td>
              <div className="bar">
                <span style={share(favourites)} />
                <span style={share(films - favourites)} />
                <b>{films}</b>
              </div>
            </td>
            <td data-any={favourites > 0}>{favourites}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
