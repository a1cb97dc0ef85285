import { parseArgs } from 'node:util';
import type { Plan } from './measure.ts';
import { runTrial } from './trial.ts';

const AIM = { milliseconds: 250, ratio: 1.5 };

const { values } = parseArgs({
  options: {
    clients: { type: 'string', default: '1000' },
    stores: { type: 'string', default: '100' },
    devices: { type: 'string' },
    rate: { type: 'string', default: '200' },
    seconds: { type: 'string', default: '20' },
    servers: { type: 'string', default: '1' },
    postgres: { type: 'boolean', default: false },
    spaces: { type: 'boolean', default: false },
  },
});
values.devices ??= values.spaces ? '20' : '4';

function bounded(
  name: Exclude<keyof typeof values, 'postgres' | 'spaces'>,
  least: number,
  most: number,
): number {
  const value = Number(values[name]);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new Error(`--${name} must be a whole number from ${least} to ${most}.`);
}

const plan: Plan = {
  clients: bounded('clients', 2, 5000),
  stores: bounded('stores', 0, 5000),
  devices: bounded('devices', 2, 1000),
  rate: bounded('rate', 1, 5000),
  seconds: bounded('seconds', 1, 120),
};
const servers = bounded('servers', 1, values.postgres ? 8 : 1);
if (plan.clients % plan.devices !== 0 || plan.stores % plan.devices !== 0) {
  throw new Error('--devices must divide --clients and --stores.');
}

const setting = { servers, postgres: values.postgres, validate: values.spaces };
const alone = await runTrial(plan, { ...setting, spaces: false });
if (values.spaces) {
  const shared = await runTrial(plan, { ...setting, spaces: true });
  const delay = shared.all['99th percentile'];
  const ratio = delay / alone.all['99th percentile'];
  const verdict = (isMet: boolean): string => (isMet ? 'met' : 'missed');
  console.log(
    `With spaces, the 99th percentile is ${delay} ms (under ${AIM.milliseconds}: ${verdict(delay < AIM.milliseconds)}),`,
    `${ratio.toFixed(2)} times that without (within ${AIM.ratio}: ${verdict(ratio <= AIM.ratio)}).`,
  );
}
