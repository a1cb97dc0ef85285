import { afterAll, beforeAll } from 'vitest';
import { startPostgres, type Postgres } from '../fixtures/postgres.ts';
import { rulesContract } from '../fixtures/rules-contract.ts';

let postgres: Postgres;
beforeAll(async () => void (postgres = await startPostgres()), 120_000);
afterAll(() => postgres.stop());

rulesContract(() => postgres.createDatabase());
