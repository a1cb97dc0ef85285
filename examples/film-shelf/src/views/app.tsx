import { useLive, useScene, useSizeClass } from '@keelson/react-bindings';
import type { ReactElement } from 'react';
import { useShelf } from '../shelf/context.ts';
import { Detail } from './detail.tsx';
import { ShelfDialogs } from './dialogs.tsx';
import { Films } from './films.tsx';
import { Icon } from './icon.tsx';
import { Decades, ListLink, ListPage, SearchBox } from './lists.tsx';
import { Menu } from './menu.tsx';
import { Page } from './page.tsx';
import { StatisticsLink, StatisticsPage } from './statistics.tsx';

interface Layout {
  /** The film on top of the stack, if one is open. */
  detail: ReactElement | undefined;
}

function Glance({ detail }: Layout): ReactElement {
  const { t } = useShelf();
  return (
    <main>
      {detail ?? (
        <Page title={t('app')}>
          <Films query={{ orderBy: [{ favourite: 'desc' }, { title: 'asc' }] }} />
        </Page>
      )}
    </main>
  );
}

function TabPage(): ReactElement {
  const { t, scene, show } = useShelf();
  const { tab, decade } = useScene(scene);
  if (tab === 'more')
    return (
      <Page key={tab} title={t('more')}>
        <StatisticsLink />
        <Menu />
      </Page>
    );
  if (tab === 'statistics') return <StatisticsPage onBack={() => show({ tab: 'more' })} />;
  if (tab !== 'browse') return <ListPage>{tab === 'search' && <SearchBox />}</ListPage>;
  if (decade !== undefined) return <ListPage onBack={() => show({ tab })} />;
  return (
    <Page key={tab} title={t('decades')}>
      <Decades />
    </Page>
  );
}

function Tabs({ detail }: Layout): ReactElement {
  const { t, scene, show } = useShelf();
  const current = useScene(scene, ({ tab }) => (tab === 'statistics' ? 'more' : tab));
  return (
    <>
      <main data-covered={Boolean(detail)}>
        <TabPage />
        {detail}
      </main>
      <nav className="tabs">
        {(['browse', 'favourites', 'search', 'more'] as const).map((tab) => (
          <button key={tab} aria-current={tab === current} onClick={() => show({ tab })}>
            <Icon name={tab} />
            <span>{t(tab)}</span>
          </button>
        ))}
      </nav>
    </>
  );
}

function Split({ detail }: Layout): ReactElement {
  const { t, environment, scene } = useShelf();
  const isList = useScene(scene, ({ tab }) => tab !== 'statistics');
  const wide = useSizeClass(environment) === 'wide';
  return (
    <>
      <nav className="sidebar">
        <p className="brand">{t('app')}</p>
        <SearchBox />
        <ListLink />
        <ListLink tab="favourites" />
        <h2>{t('decades')}</h2>
        <Decades />
        <h2>{t('more')}</h2>
        <StatisticsLink />
        <Menu />
      </nav>
      <main data-covered={!wide && Boolean(detail)}>
        {isList ? <ListPage /> : <StatisticsPage />}
        {detail ?? (wide && isList && <p className="placeholder">{t('choose')}</p>)}
      </main>
    </>
  );
}

const LAYOUTS = { watch: Glance, compact: Tabs, regular: Split, wide: Split };

export function App(): ReactElement {
  const { environment, stack } = useShelf();
  const Shown = LAYOUTS[useSizeClass(environment)];
  const id = useLive(stack.top);
  return (
    <>
      <Shown detail={id && <Detail key={id} id={id} />} />
      <ShelfDialogs />
    </>
  );
}
