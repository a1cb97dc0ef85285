export type { Blobs } from './blobs/blob-store.ts';
export type { BlobRef } from './changes/change-set.ts';
export type {
  Column,
  ColumnLayout,
  Condition,
  Controller,
  Database,
  Filter,
  Layout,
  Link,
  LinkCondition,
  Plan,
  Row,
  Scalar,
  Side,
  TableLayout,
} from './controllers/controller.ts';
export { memoryController } from './controllers/memory/memory-controller.ts';
export {
  sqliteController,
  type SqliteControllerOptions,
} from './controllers/sqlite/sqlite-controller.ts';
export type { SaveStatus } from './persistence/types.ts';
export { defineSchema } from './model/define-schema.ts';
export type { Platform } from './platform.ts';
export type { EntityChange } from './queries/change-feed.ts';
export * from './saving.ts';
export type {
  AggregateQuery,
  AggregateRow,
  DateGroup,
  FiguresOf,
  GroupsOf,
} from './schema/aggregate.ts';
export type { FieldBehaviour, FieldDriver, FieldHost, Reversal } from './schema/behaviour.ts';
export {
  field,
  type EnumOptions,
  type Field,
  type FieldType,
  type PositionField,
  type Presence,
  type RefField,
  type RefOptions,
} from './schema/field.ts';
export { isId } from './changes/limits.ts';
export { idSchema, toId, type Id } from './schema/id.ts';
export type {
  EntityName,
  EntityTypes,
  FieldCondition,
  FilterOf,
  InputOf,
  ManyCondition,
  OrderOf,
  PatchOf,
  QueryOf,
  RecordOf,
  RefCondition,
  RelationCondition,
  TypesOf,
  WhereOf,
} from './schema/inferred.ts';
export {
  entity,
  manyToMany,
  type Entity,
  type EntityOptions,
  type Fields,
  type Migration,
  type Relation,
  type RelationEnd,
  type Renames,
  type Schema,
  type SearchingEntity,
  type Transform,
} from './schema/schema.ts';
export type { EntityHandle, OneOrMany } from './store/entity-handle.ts';
export { openStore } from './store/open-store.ts';
export type { StoreOptions } from './store/options.ts';
export type { Store, StoreControls, TransactionOptions, UndoGroup } from './store/store.ts';
export { fold, sortKey } from './text/fold.ts';
export { highlightRanges, type TextRange } from './text/highlight.ts';
export type { UndoStatus } from './transactions/history.ts';
