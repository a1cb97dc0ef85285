import { afterAll, beforeAll } from 'vitest';
import { accessContract } from '../fixtures/access-contract.ts';
import { eventsContract } from '../fixtures/events-contract.ts';
import { membershipContract } from '../fixtures/membership-contract.ts';
import { query, startPostgres, type Postgres } from '../fixtures/postgres.ts';

let postgres: Postgres;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.stop());

const backEnd = { create: () => postgres.createDatabase(), query, isShared: true };

accessContract(backEnd);
membershipContract(backEnd);
eventsContract(backEnd);
