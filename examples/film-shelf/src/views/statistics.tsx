import { useAggregate, useScene, useStore } from '@keelson/react-bindings';
import type { ReactElement } from 'react';
import { schema } from '../library/schema.ts';
import { useShelf } from '../shelf/context.ts';
import { BarChart, type Bar } from './bar-chart.tsx';
import { Page } from './page.tsx';

const films = { count: true } as const;

function Summary(): ReactElement {
  const { t } = useShelf();
  const [all] = useAggregate(useStore(schema).entities.film, {
    select: {
      films,
      directors: { countDistinct: 'director' },
      oldest: { min: 'year' },
      newest: { max: 'year' },
    },
  });
  return (
    <dl className="figures">
      {(['films', 'directors', 'oldest', 'newest'] as const).map((name) => (
        <div key={name}>
          <dt>{t(`statistics.${name}`)}</dt>
          <dd>{all?.[name] ?? '–'}</dd>
        </div>
      ))}
    </dl>
  );
}

function ByDecade(): ReactElement {
  const { t } = useShelf();
  const rows = useAggregate(useStore(schema).entities.film, {
    groupBy: { year: 'year', favourite: 'favourite' },
    select: { films },
    orderBy: { year: 'asc' },
  });
  const decadeOf = (row: { year: number } | undefined): number =>
    Math.floor((row?.year ?? NaN) / 10) * 10;
  const sum = (some: typeof rows): number => some.reduce((total, row) => total + row.films, 0);
  const bars: Bar[] = [];
  // A decade with no films keeps its place, so that the chart's time runs evenly.
  for (let decade = decadeOf(rows[0]); decade <= decadeOf(rows.at(-1)); decade += 10) {
    const own = rows.filter((row) => decadeOf(row) === decade);
    const favourites = sum(own.filter((row) => row.favourite));
    bars.push({ label: t('decade', { decade }), films: sum(own), favourites });
  }
  return (
    <BarChart title={t('statistics.by-decade')} heading={t('statistics.decade')} bars={bars} />
  );
}

function ByDirector(): ReactElement {
  const { t } = useShelf();
  const { film } = useStore(schema).entities;
  const query = { groupBy: { label: 'director' }, select: { films } } as const;
  const top = useAggregate(film, { ...query, orderBy: { films: 'desc' }, limit: 5 });
  const loved = useAggregate(film, { ...query, where: { favourite: true } });
  const bars = top.map((row) => ({
    ...row,
    favourites: loved.find(({ label }) => label === row.label)?.films ?? 0,
  }));
  return (
    <BarChart title={t('statistics.by-director')} heading={t('statistics.director')} bars={bars} />
  );
}

export function StatisticsPage({ onBack }: { onBack?: () => void }): ReactElement {
  const { t } = useShelf();
  return (
    <Page title={t('statistics')} onBack={onBack}>
      <Summary />
      {/* With nothing to focus, a keyboard could not scroll the page. */}
      <div className="charts" role="group" aria-label={t('statistics')} tabIndex={0}>
        <ByDecade />
        <ByDirector />
      </div>
    </Page>
  );
}

export function StatisticsLink(): ReactElement {
  const { t, scene, show } = useShelf();
  const current = useScene(scene, ({ tab }) => tab === 'statistics');
  return (
    <button className="link" aria-current={current} onClick={() => show({ tab: 'statistics' })}>
      {t('statistics')}
    </button>
  );
}
