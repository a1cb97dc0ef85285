import { accessContract } from '../fixtures/access-contract.ts';
import { scratchDirectory } from '../fixtures/devices.ts';
import { eventsContract } from '../fixtures/events-contract.ts';
import { membershipContract } from '../fixtures/membership-contract.ts';
import { querySqlite } from '../fixtures/sqlite.ts';
import { upgradeContract } from '../fixtures/upgrade-contract.ts';

const backEnd = { create: scratchDirectory, query: querySqlite, isShared: false };

accessContract(backEnd);
membershipContract(backEnd);
eventsContract(backEnd);
upgradeContract(backEnd);
