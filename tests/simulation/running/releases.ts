import { createHash } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import type { Controller } from '@keelson/store';
import { defineSchemas } from '../schema.ts';
import * as current from './packages.ts';

type Packages = typeof current;

/** One version of the product, ready to run. */
export interface Release extends Packages {
  readonly name: 'current' | 'released';
  readonly schemas: ReturnType<typeof defineSchemas>;
  readonly controllers: Record<'memory' | 'sqlite', Controller>;
}

/** The code of the work tree, and that of the released commit. */
export type Releases = Record<Release['name'], Release>;

/** Real hashing ends whenever a thread gets to it, which would make a seed unrepeatable. */
async function digestAtOnce(_: unknown, data: BufferSource): Promise<ArrayBuffer> {
  const hash = createHash('sha256').update(data as Uint8Array);
  return new Uint8Array(hash.digest()).buffer;
}

async function prepare(name: Release['name'], packages: Packages): Promise<Release> {
  const { memoryController, sqliteController, openStore } = packages.store;
  const schemas = defineSchemas(packages.store);
  const controllers = { memory: memoryController(), sqlite: sqliteController() };
  // Loading WebAssembly takes real time, so it is done before simulated time begins.
  await (await openStore({ schema: schemas[1], controller: controllers.sqlite })).close();
  return { ...packages, name, schemas, controllers };
}

/** Makes both versions ready for simulated time, given the path of the released one's bundle. */
export async function loadReleases(releasedBundle: string): Promise<Releases> {
  crypto.subtle.digest = digestAtOnce;
  const released: Packages = await import(pathToFileURL(releasedBundle).href);
  return {
    current: await prepare('current', current),
    released: await prepare('released', released),
  };
}
