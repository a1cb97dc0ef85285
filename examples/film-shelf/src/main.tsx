import { browserSettingsStorage } from '@keelson/environment';
import { captureRejections, presentErrors } from '@keelson/errors';
import { browserScene, openScene } from '@keelson/navigation';
import { StoreRoot } from '@keelson/react-bindings';
import { openStore, sqliteController } from '@keelson/store';
import { browserStorage } from '@keelson/store/browser';
import { StrictMode, type ReactElement } from 'react';
import { createRoot } from 'react-dom/client';
import wasmUrl from 'sql.js/dist/sql-wasm-browser.wasm?url';
import { seedSamples } from './library/samples.ts';
import { schema, type FilmStore } from './library/schema.ts';
import { ShelfContext } from './shelf/context.ts';
import { settingsScene, shelfScene } from './shelf/scenes.ts';
import { createShelf, type Shelf } from './shelf/shelf.ts';
import { createSurroundings } from './shelf/surroundings.ts';
import './styles/index.css';
import { App } from './views/app.tsx';
import { ErrorDialog } from './views/dialogs.tsx';
import { Frame } from './views/frame.tsx';
import { SettingsWindow } from './views/settings-window.tsx';

const around = createSurroundings({ storage: browserSettingsStorage() });
const { errors, messages } = around;
const sceneOptions = browserScene('film-shelf', { onError: errors.report });
captureRejections(errors);
messages.locale.subscribe((locale) => (document.documentElement.lang = locale));

function shelfWindow(): ReactElement {
  const scene = openScene(shelfScene, sceneOptions);
  scene.setTitle(messages.live('app'));
  presentErrors(errors, scene.modal);
  let shelf: Shelf;

  async function open(): Promise<FilmStore> {
    const storage = browserStorage('film-shelf');
    const controller = sqliteController({ wasmUrl });
    const store = await openStore({ schema, storage, controller, onError: errors.report });
    seedSamples(store);
    shelf = createShelf(store, scene, around);
    shelf.commands.listen();
    return store;
  }

  return (
    <StoreRoot open={open}>
      {() => (
        <ShelfContext value={shelf}>
          <App />
        </ShelfContext>
      )}
    </StoreRoot>
  );
}

function settingsWindow(): ReactElement {
  const scene = openScene(settingsScene, sceneOptions);
  scene.setTitle(messages.live('settings'));
  presentErrors(errors, scene.modal);
  return (
    <>
      <SettingsWindow {...around} />
      <ErrorDialog {...around} scene={scene} />
    </>
  );
}

const isSettings = new URLSearchParams(location.search).get('window') === 'settings';
createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <Frame environment={around.environment}>{isSettings ? settingsWindow() : shelfWindow()}</Frame>
  </StrictMode>,
);
