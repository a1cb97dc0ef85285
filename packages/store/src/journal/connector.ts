import { closedError } from '../closed-error.ts';
import { codeOf, storageFailure } from '../storage/failures.ts';
import type { StorageConnection, StoreStorage } from '../storage/storage.ts';
import { SilenceError } from './deadlines.ts';

/** A browser that is clearing a site's data also refuses the first new connections. */
const ATTEMPTS = 5;

type Work<T> = (connection: StorageConnection) => Promise<T>;

/** A store's one connection, which is made again when it is lost. */
export interface Connector {
  /** Runs `work` after all earlier work. It is run again if the connection was lost. */
  use<T>(work: Work<T>): Promise<T>;
  /** The connection, if it is in use and can take an append meanwhile. */
  overlappable(): StorageConnection | undefined;
  /** Closes the connection after all earlier work, and after `last`, which is never refused. */
  close(last?: Work<void>): Promise<void>;
}

interface ConnectorHost {
  /** Another connection may have written. */
  changed(): void;
  dropped(): void;
  /** Why the storage must not be used any more, if that is so. */
  refusal(): Error | undefined;
}

export function createConnector(storage: StoreStorage, host: ConnectorHost): Connector {
  let connection: StorageConnection | undefined;
  let turn: Promise<unknown> = Promise.resolve();
  let turns = 0;
  /** The closing of a lost connection, which may hold a lock until then. */
  let dropping: Promise<unknown> | undefined;
  let wasConnected = false;
  let closed = false;

  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    turns++;
    const result = turn.then(work);
    const done = (): number => turns--;
    turn = result.then(done, done);
    return result;
  }

  async function connect(): Promise<StorageConnection> {
    await dropping;
    try {
      connection = await storage.connect();
    } catch (error) {
      throw storageFailure(error, 'storage-unavailable');
    }
    wasConnected = true;
    connection.watch(host.changed);
    return connection;
  }

  async function drop(): Promise<void> {
    const lost = connection;
    connection = undefined;
    await (lost ? lost.close() : dropping);
  }

  async function persist<T>(work: Work<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await work(connection ?? (await connect()));
      } catch (error) {
        if (codeOf(error) !== 'storage-unavailable' || !wasConnected) throw error;
        host.dropped();
        dropping = drop().catch(() => {});
        // The caller has waited long enough for a silent storage, and the next one connects again.
        if (attempt === ATTEMPTS || error instanceof SilenceError) throw error;
      }
    }
  }

  return {
    use: (work) =>
      inTurn(() => {
        const refusal = closed ? closedError() : host.refusal();
        return refusal ? Promise.reject(refusal) : persist(work);
      }),
    overlappable: () => (turns > 0 && connection?.overlappingAppend ? connection : undefined),
    close: (last) =>
      inTurn(async () => {
        closed = true;
        try {
          if (last) await persist(last);
        } finally {
          await drop();
        }
      }),
  };
}
