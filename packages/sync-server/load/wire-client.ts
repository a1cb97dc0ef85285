import { randomUUID } from 'node:crypto';
import { Agent, request, type IncomingMessage } from 'node:http';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import {
  ChangeSetBuilder,
  decodeEvent,
  decodeFrame,
  decodePullReply,
  encodeBearer,
  encodePoint,
  HEADERS,
  samePoint,
  type ChangeSet,
  type Frame,
  type Place,
  type Point,
} from '@keelson/sync/protocol';
import { TEXT, type Client, type ClientOptions } from './client.ts';

/**
 * A client with no store, which makes a device's requests on connections of its own. One machine
 * cannot do the work of a thousand whole devices and leave a core to the server.
 */
export async function wireClient(options: ClientOptions): Promise<Client> {
  const { url, token, space, writer, onArrival, onError } = options;
  const agent = new Agent({ keepAlive: true, timeout: 60_000 });
  const log = space ? `spaces/${space}/` : '';
  const known = new Set<string>();
  let seen: Point = { seq: 0, mark: '' };
  let connected = false;
  let stopped = false;
  const fail = (error: unknown): void => void (stopped || onError(error));

  function post(path: string, message?: unknown): Promise<IncomingMessage> {
    const headers = { authorization: encodeBearer(token), [HEADERS.seen]: encodePoint(seen) };
    return new Promise((resolve, reject) => {
      request(`${url}/v1/${path}`, { method: 'POST', agent, headers }, (response) => {
        if (response.statusCode === 200) resolve(response);
        else reject(new Error(`A ${path} got status ${response.resume().statusCode}.`));
      })
        .on('error', reject)
        .end(JSON.stringify(message));
    });
  }

  function receive({ changes }: ChangeSet): void {
    for (const [id, fields] of changes.flatMap((one) => ('records' in one ? one.records : []))) {
      if (fields.writer !== writer && !known.has(id)) onArrival(fields.due as number);
      known.add(id);
    }
  }

  async function pull(after: Place | null = null): Promise<void> {
    const page = decodePullReply(
      await buffer(await post(`${log}pull`, { since: seen.seq, after })),
    );
    receive(page.changeSet);
    if (page.next) await pull(page.next);
    else seen = page.head;
  }

  async function follow({ from, to, changeSet }: Frame): Promise<void> {
    connected = true;
    if (to.seq <= seen.seq) return;
    if (!changeSet || !samePoint(from, seen)) return pull();
    receive(changeSet);
    seen = to;
  }

  async function take(line: Uint8Array): Promise<void> {
    if (!space) return follow(decodeFrame(line));
    const event = decodeEvent(line);
    if (event?.type === 'frame') await follow(event);
  }

  await pull();
  let frames = Promise.resolve();
  createInterface(await (space ? post('events', { logs: [space] }) : post('stream')))
    .on('error', fail)
    .on('line', (line) => {
      frames = frames.then(() => take(Buffer.from(line))).catch(fail);
    });

  return {
    isConnected: () => connected,
    write(due) {
      const now = Date.now();
      const clock = now.toString(36).padStart(9, '0') + String(writer).padStart(14, '0');
      const fields = { text: TEXT, writer, due, createdAt: now, updatedAt: now };
      const builder = new ChangeSetBuilder();
      builder.write('create', clock, 'note', randomUUID(), fields);
      post(`${log}push`, { changeSets: [builder.build()] }).then((reply) => reply.resume(), fail);
    },
    async stop() {
      stopped = true;
      agent.destroy();
    },
  };
}
