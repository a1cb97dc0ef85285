export interface ClientOptions {
  readonly url: string;
  readonly token: string;
  /** Without one, it syncs the account's own data. */
  readonly space?: string;
  /** Marks this client's own writes. */
  readonly writer: number;
  /** Called once for each change of another client, with the time at which it was due. */
  readonly onArrival: (due: number) => void;
  readonly onError: (error: unknown) => void;
}

export interface Client {
  isConnected(): boolean;
  write(due: number): void;
  stop(): Promise<void>;
}

export const TEXT = 'x'.repeat(200);
