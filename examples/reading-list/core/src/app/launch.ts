import { captureRejections } from '@keelson/errors';
import { constant, derive } from '@keelson/live';
import { browserScene, openScene } from '@keelson/navigation';
import { openStore } from '@keelson/store';
import { browserStorage } from '@keelson/store/browser';
import { connect } from '../connection/connection.ts';
import { saveFile } from '../dom/files.ts';
import { makeRoomForKeyboard } from '../dom/keyboard.ts';
import { whenHidden } from '../dom/visibility.ts';
import { schema, startMerging, type Library, type WebsiteId } from '../library/index.ts';
import { titleOf } from '../links/describe.ts';
import { defineLinkCommands, type LinkCommands } from '../links/link-commands.ts';
import { createMainWindow, type MainWindow } from '../main/main-window.ts';
import { createShareScreen, type ShareScreen } from '../share/share-screen.ts';
import { createHost, type Host } from './host.ts';
import { mainScene, readerScene, settingsScene, shareScene } from './scenes.ts';
import { createServices, type Services } from './services.ts';

/** A window of any kind. */
export interface AnyWindow extends Services {
  readonly links: LinkCommands;
}

/** The window that the address asks for. */
export type Dogear =
  | MainWindow
  | (AnyWindow & { readonly kind: 'settings' })
  | (AnyWindow & { readonly kind: 'share'; readonly share: ShareScreen })
  | (AnyWindow & { readonly kind: 'reader'; readonly id: WebsiteId | undefined });

/** A starting app. What it starts lasts as long as the page. */
export interface Launch {
  readonly host: Host;
  readonly openLibrary: () => Promise<Library>;
  /** The page's window. The first call opens it. */
  readonly windowOn: (store: Library) => Dogear;
}

function openWindow(host: Host, store: Library): Dogear {
  const { base, errors, messages } = host;
  const options = browserScene(`dogear${base}`, { onError: errors.report });
  const opened = { ...host, store, connection: connect(host, store) };
  const withLinks = (services: Services, ids: readonly WebsiteId[] = []): AnyWindow => ({
    ...services,
    links: defineLinkCommands(services, constant(ids)),
  });
  const page = location.pathname.slice(base.length);

  if (page === settingsScene.url) {
    const scene = openScene(settingsScene, options);
    scene.setTitle(messages.live('command.settings'));
    return { ...withLinks(createServices(opened, scene)), kind: 'settings' };
  }
  if (page === shareScene.url) {
    const scene = openScene(shareScene, options);
    const services = createServices(opened, scene);
    scene.setTitle(messages.live('share.title'));
    return { ...withLinks(services), kind: 'share', share: createShareScreen(services, scene) };
  }
  if (page === readerScene.url) {
    const scene = openScene(readerScene, options);
    const { id } = scene.state.value;
    scene.setTitle(derive([store.entities.website.one(id)], (link) => link && titleOf(link)));
    return { ...withLinks(createServices(opened, scene), id && [id]), kind: 'reader', id };
  }
  const scene = openScene(mainScene, options);
  const main = createMainWindow(createServices(opened, scene), scene);
  startMerging(store, { onError: errors.report, onMerge: main.followMerge, whenIdle: whenHidden });
  return main;
}

/** Starts Dogear in a page that is served under `base`. Both apps open the same library. */
export function launch({ base }: { readonly base: string }): Launch {
  let dogear: Dogear | undefined;
  const host = createHost(base, {
    save: () => dogear?.store.flush(),
    sync: () => dogear?.connection.syncNow(),
    async backup() {
      // An export, since that is what Dogear can read back.
      const { exportLibrary } = await import('../transfer/index.ts');
      if (dogear) saveFile(await exportLibrary(dogear.store, { format: 'json' }));
    },
  });
  captureRejections(host.errors);
  makeRoomForKeyboard();
  return {
    host,
    openLibrary: () =>
      openStore({ schema, storage: browserStorage('dogear'), onError: host.errors.report }),
    windowOn: (store) => (dogear ??= openWindow(host, store)),
  };
}
