import type { StoreContents } from './contents.ts';
import type { StoreControls } from './store.ts';

/** Where a store keeps its contents, for this package's other entries. */
export const CONTENTS = Symbol.for('keelson.contents');

export function contentsOf(store: StoreControls): StoreContents {
  return (store as StoreControls & { [CONTENTS]: StoreContents })[CONTENTS];
}
