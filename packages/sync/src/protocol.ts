// All that a server needs. Nothing here may load the store's database or the client's scheduler.
export { KeelsonError } from '@keelson/errors';
export {
  blobRefsIn,
  ChangeSetBuilder,
  isBlobRef,
  isClock,
  linkSurvives,
  linkWins,
  mergeDelete,
  mergeWrite,
  mergeWriteInPlace,
  unknownRecord,
  type ChangeSet,
  type Clock,
  type Json,
  type LinkState,
  type RecordState,
  type RelationKey,
  type StoredFields,
} from '@keelson/store/changes';
export {
  decodeFrame,
  decodeHashes,
  decodePullReply,
  decodePullRequest,
  decodePush,
  decodeReceipt,
} from './protocol/decode.ts';
export { decodeBearer, decodePoint, encodeBearer, encodePoint } from './protocol/headers.ts';
export {
  HEADERS,
  PROTOCOL_LIMITS,
  PROTOCOL_VERSION,
  REFUSALS,
  samePoint,
  type Frame,
  type Place,
  type Point,
  type PullReply,
  type PullRequest,
  type Receipt,
  type RefusalCode,
} from './protocol/messages.ts';
