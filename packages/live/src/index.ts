export { createBinding, toBinding, type Binding } from './bindings/binding.ts';
export {
  constant,
  createLive,
  isLive,
  type Live,
  type LiveOptions,
  type LiveSource,
} from './core/live.ts';
export { createNotifier, type Notifier } from './core/notifier.ts';
export { reportUnhandled, type OnError } from './core/on-error.ts';
export { requireArguments } from './core/require-arguments.ts';
export { derive, type ValuesOf } from './derived/derive.ts';
export { deepEqual, shallowEqual } from './derived/equality.ts';
export { follow } from './derived/follow.ts';
