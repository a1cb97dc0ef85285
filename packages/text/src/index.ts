export type { TextName } from './access.ts';
export {
  createAwareness,
  type Awareness,
  type AwarenessChange,
  type AwarenessOptions,
  type AwarenessState,
} from './awareness.ts';
export { insertOnce, type Insertion } from './insert-once.ts';
export { mergedText } from './merged-text.ts';
export { mergedTextReader, type ReadRecord } from './merged-text-reader.ts';
export { openDocument, type OpenDocument } from './open-document.ts';
