import type { SizeClass } from '@keelson/environment';
import { browserHistory, defineScene, key, openScene } from '@keelson/navigation';
import { useBinding } from '@keelson/react-bindings';
import { toId } from '@keelson/store';
import { openSampleStore, openSnapshotStore } from '@keelson/store/testing';
import { StrictMode, type ReactElement } from 'react';
import { createRoot } from 'react-dom/client';
import { seedSamples } from '../library/samples.ts';
import { schema } from '../library/schema.ts';
import { z } from '../library/zod.ts';
import '../styles/index.css';
import '../styles/previews.css';
import { Choice } from '../views/choice.tsx';
import { FilmCard } from '../views/film-card.tsx';
import { AppOn, Preview } from './preview.tsx';
import snapshotUrl from './shelf.snapshot?url';

const inMemory = await openSampleStore({ schema });
seedSamples(inMemory);
const snapshot = await (await fetch(snapshotUrl)).blob();
const fromSnapshot = await openSnapshotStore({ schema, snapshot });
const record = { title: 'Portrait of a Lady on Fire', year: 2019, director: 'Céline Sciamma' };

const controls = openScene(
  defineScene({
    name: 'previews',
    version: 1,
    state: {
      scheme: key(z.enum(['light', 'dark']), { default: 'light', url: 'scheme' }),
      text: key(z.enum(['100', '200']), { default: '100', url: 'text' }),
    },
  }),
  { history: browserHistory() },
);
controls.state.subscribe(({ text }) => (document.documentElement.style.fontSize = `${text}%`));

function AtSize({ sizeClass }: { sizeClass: SizeClass }): ReactElement {
  const overrides = { sizeClass, colorScheme: controls.bind('scheme') };
  const films = [toId('film', 'seven-samurai-1954')];
  return (
    <section className="previews" aria-label={sizeClass}>
      <Preview caption={`In-memory store, ${sizeClass}`} overrides={overrides}>
        <AppOn store={inMemory} overrides={overrides} state={{ decade: 1950 }} />
      </Preview>
      <Preview caption="Bundled snapshot" overrides={overrides}>
        <AppOn store={fromSnapshot} overrides={overrides} state={{ tab: 'favourites', films }} />
      </Preview>
      <Preview caption="Plain record" overrides={overrides}>
        <ul className="films">
          <FilmCard film={record} />
        </ul>
      </Preview>
    </section>
  );
}

function Previews(): ReactElement {
  const [scheme, setScheme] = useBinding(controls.bind('scheme'));
  const [text, setText] = useBinding(controls.bind('text'));
  return (
    <>
      <header className="previews">
        <h1>Film Shelf previews</h1>
        <Choice
          legend="Appearance"
          labels={{ light: 'Light', dark: 'Dark' }}
          value={scheme}
          onChange={setScheme}
        />
        <Choice
          legend="Text size"
          labels={{ '100': '100%', '200': '200%' }}
          value={text}
          onChange={setText}
        />
      </header>
      {(['watch', 'compact', 'regular', 'wide'] as const).map((sizeClass) => (
        <AtSize key={sizeClass} sizeClass={sizeClass} />
      ))}
    </>
  );
}

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <Previews />
  </StrictMode>,
);
