// Replays the editing traces in FOLDER through stores that sync, and compares the text on every device.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { replay, type Trace } from './replay.ts';

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error('Usage: npm run check:traces, or scripts/traces/check.ts FOLDER');
  process.exit(2);
}

const files = readdirSync(folder).filter((name) => name.endsWith('.json.gz'));
let right = 0;
for (const file of files) {
  const trace = JSON.parse(gunzipSync(readFileSync(join(folder, file))).toString()) as Trace;
  const { faults, backup, encoding } = await replay(trace);
  for (const fault of faults) console.error(`${file}: ${fault}`);
  if (faults.length === 0) right++;
  console.log(
    `${file}: ${trace.txns.length} transactions, a backup of ${backup} bytes, and ${encoding} in Yjs's encoding.`,
  );
}
console.log(`${right} of ${files.length} traces end in their recorded text on every device.`);
process.exitCode = right > 0 && right === files.length ? 0 : 1;
