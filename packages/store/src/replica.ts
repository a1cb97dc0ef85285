export type { OutboxPage, Replica, ReplicaEvent } from './replica/replica.ts';
export type { TakeBack, TakingBack } from './replica/taking-back.ts';
export { replicaOf, type StoreReplica } from './store/replica-of.ts';
