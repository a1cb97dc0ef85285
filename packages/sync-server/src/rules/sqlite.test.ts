import { scratchDirectory } from '../fixtures/devices.ts';
import { rulesContract } from '../fixtures/rules-contract.ts';

rulesContract(scratchDirectory);
