export { useCommand } from './commands/use-command.ts';
export { useMessages, useSetting, useSizeClass } from './environment/use-environment.ts';
export { useError, useErrors } from './errors/use-errors.ts';
export { useBinding, type Bound } from './live/use-binding.ts';
export { useLive, type ReadOptions, type SelectOptions } from './live/use-live.ts';
export { useIsSelected, useModal, useScene, useSelection } from './navigation/use-scene.ts';
export {
  StoreRoot,
  type OpenFailure,
  type RootStore,
  type StoreRootProps,
} from './store/store-root.ts';
export { useAggregate } from './store/use-aggregate.ts';
export { useBlobUrl } from './store/use-blob-url.ts';
export { useCount, useEntity, useField, useIds } from './store/use-entity.ts';
export { useStore } from './store/use-store.ts';
export { useInvites, useMembers, usePresence, useRole, useSpaces } from './sync/use-spaces.ts';
export { useSyncStatus } from './sync/use-sync-status.ts';
