import { reportUnhandled, requireArguments, type OnError } from '@keelson/live';
import {
  useContext,
  useInsertionEffect,
  useMemo,
  useRef,
  useState,
  version,
  type ReactElement,
  type ReactNode,
} from 'react';
import { useLive } from '../live/use-live.ts';
import { createOpening } from './opening.ts';
import { StoresContext } from './use-store.ts';

/** What a root needs of a store. Every `Store` has it. */
export interface RootStore {
  readonly schema: unknown;
  close(): Promise<void>;
}

/** Why a store did not open. */
export interface OpenFailure {
  /** What `open` threw. Keelson's own errors have a stable `code`. */
  readonly error: unknown;
  /** Calls `open` again. */
  readonly retry: () => void;
}

interface Shown<S> {
  /** The app, or a function from the open store to the app. */
  readonly children?: ReactNode | ((store: S) => ReactNode);
}

interface Opens<S> extends Shown<S> {
  /** Called once, in the browser. The root closes this store when it unmounts, not when it is hidden. */
  readonly open: () => S | PromiseLike<S>;
  readonly store?: undefined;
  /** Shown while the store opens, and by a server. Defaults to nothing. */
  readonly loading?: ReactNode;
  /** Shown when the store did not open. Defaults to the reason and a "Try again" button. */
  readonly failed?: (failure: OpenFailure) => ReactNode;
  /** Receives a failure to close the store. */
  readonly onError?: OnError;
}

interface Provides<S> extends Shown<S> {
  /** A store that is already open, as in tests and on a server. It stays yours to close. */
  readonly store: S;
  readonly open?: undefined;
}

/** The props of `StoreRoot`: either `open` or `store`. */
export type StoreRootProps<S extends RootStore> = Opens<S> | Provides<S>;

/** Before 19.2, React does not end the insertion effects of a tree that unmounts while suspended. */
const HAS_ACTIVITY = /* @__PURE__ */ (() => !/^(18|19\.[01])\./.test(version))();

function defaultFailure({ error, retry }: OpenFailure): ReactElement {
  return (
    <div role="alert">
      <h1>Your data could not be opened</h1>
      <p>{error instanceof Error ? error.message : String(error)}</p>
      <button type="button" onClick={retry}>
        Try again
      </button>
    </div>
  );
}

function Provider<S extends RootStore>({ store, children }: Provides<S>): ReactElement {
  const outer = useContext(StoresContext);
  const stores = useMemo(() => [store, ...outer], [store, outer]);
  return (
    <StoresContext.Provider value={stores}>
      {typeof children === 'function' ? children(store) : children}
    </StoresContext.Provider>
  );
}

function Opener<S extends RootStore>(props: Opens<S>): ReactElement {
  const latest = useRef(props);
  useInsertionEffect(() => {
    latest.current = props;
  });
  const [{ live, hold }] = useState(() =>
    createOpening(
      () => latest.current.open(),
      (error) => (latest.current.onError ?? reportUnhandled)(error),
    ),
  );
  // `<Activity>` ends every other kind of effect when it hides a tree, as if that had unmounted.
  useInsertionEffect(() => (HAS_ACTIVITY ? hold() : undefined), [hold]);
  const opening = useLive(live);

  if (opening.state === 'open') return <Provider store={opening.store}>{props.children}</Provider>;
  if (opening.state === 'opening') return <>{props.loading}</>;
  const { failed = defaultFailure } = props;
  return <>{failed({ error: opening.error, retry: opening.retry })}</>;
}

/**
 * Opens a store, and shows either the app or the reason why the store did not open.
 *
 * @example
 * <StoreRoot open={() => openStore({ schema, storage: browserStorage('notes') })}>
 *   <App />
 * </StoreRoot>
 */
export function StoreRoot<S extends RootStore>(props: StoreRootProps<S>): ReactElement {
  requireArguments('StoreRoot({ open })', props?.open ?? props?.store);
  return props.open ? <Opener {...props} /> : <Provider {...props} />;
}
