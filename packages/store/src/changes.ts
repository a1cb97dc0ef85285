export { ChangeSetBuilder } from './changes/builder.ts';
export {
  blobRefsIn,
  isBlobRef,
  type BlobRef,
  type Change,
  type ChangeSet,
  type DeleteChange,
  type Json,
  type LinkChange,
  type RelationKey,
  type StoredFields,
  type WriteChange,
} from './changes/change-set.ts';
export { isClock, transactionOf, type Clock } from './changes/clock.ts';
export { CHANGE_LIMITS } from './changes/limits.ts';
export {
  exists,
  linkSurvives,
  linkWins,
  mergeDelete,
  mergeWrite,
  mergeWriteInPlace,
  unknownRecord,
  type LinkState,
  type RecordState,
  type Stamped,
} from './changes/merge.ts';
export { parseChangeSet } from './changes/parse.ts';
