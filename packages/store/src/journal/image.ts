import { checksum, checksumInSlices } from '../encoding/checksum.ts';
import { FORMAT, lineAt, seal, unseal } from '../encoding/lines.ts';
import type { Manifest } from './manifest.ts';
import { joinInSlices, type Pause } from '../encoding/slices.ts';

/** A controller's image, which holds the journal up to a position. */
export interface Image {
  readonly position: number;
  readonly bytes: Uint8Array;
}

export async function encodeImage(
  id: string,
  key: string,
  { position, bytes }: Image,
  pause: Pause,
): Promise<Uint8Array> {
  const sum = await checksumInSlices(bytes, pause);
  const header = { keelson: 'image', format: FORMAT, id, key, position, sum };
  return joinInSlices([seal(header), bytes], pause);
}

/** The image in a stored part, unless it is damaged, stale, or made for another key. */
export function decodeImage(part: Uint8Array, manifest: Manifest, key: string): Image | undefined {
  const line = lineAt(part, 0);
  const header = unseal(line);
  if (header?.keelson !== 'image' || header.id !== manifest.id || header.key !== key) return;
  const position = Number(header.position);
  const bytes = part.subarray(line.length);
  return position >= manifest.trimmed && checksum(bytes) === header.sum
    ? { position, bytes }
    : undefined;
}
