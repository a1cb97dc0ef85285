import type { ErrorStringKey } from './strings.ts';

type TopicOf<Key> = Key extends `error.${infer Topic}.title` ? Topic : never;

/** What a built-in route may offer. `save` and `sync` are both shown as Retry. */
export type Remedy = 'save' | 'sync' | 'backup' | 'reload';

/** The texts and the remedies for one of the SDK's own codes. */
export interface BuiltInRoute {
  readonly topic: TopicOf<ErrorStringKey>;
  readonly remedies: readonly Remedy[];
}

/** Finds the built-in route for a code. */
export function builtInRoute(code: string | undefined): BuiltInRoute | undefined {
  switch (code) {
    // Reloading would throw away the changes that exist only in memory, so it is not offered.
    case 'storage-full':
    case 'storage-wiped':
    case 'storage-unavailable':
    case 'save-failed':
      return { topic: code, remedies: ['save', 'backup'] };
    case 'QuotaExceededError':
      return { topic: 'storage-full', remedies: [] };
    case 'storage-damaged':
      return { topic: code, remedies: ['backup'] };
    case 'storage-erased':
    case 'storage-locked':
    case 'store-outdated':
    case 'format-too-new':
      return { topic: code, remedies: ['reload'] };
    case 'write-outdated':
      return { topic: 'format-too-new', remedies: ['reload'] };
    case 'storage-owner-changed':
      return { topic: 'sync-account-mismatch', remedies: ['backup'] };
    case 'scene-storage-failed':
    case 'settings-not-saved':
    case 'toolbar-not-saved':
      return { topic: 'preferences', remedies: [] };
    case 'sync-offline':
    case 'sync-unavailable':
      return { topic: 'sync-offline', remedies: ['sync'] };
    case 'sync-account-mismatch':
      return { topic: code, remedies: [] };
    case 'sync-unauthorized':
      return { topic: code, remedies: ['sync'] };
    case 'sync-version-unsupported':
      return { topic: 'sync-outdated', remedies: ['reload'] };
    default:
      return code?.startsWith('sync-') ? { topic: 'sync', remedies: ['sync'] } : undefined;
  }
}
