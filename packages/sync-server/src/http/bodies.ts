import type { IncomingMessage } from 'node:http';
import { gzipSync } from 'node:zlib';
import { PROTOCOL_LIMITS } from '@keelson/sync/protocol';
import type { Context } from 'hono';
import type { Body } from '../accounts/accounts.ts';
import { isRefusal, refusal, tooLarge } from '../refusal.ts';

const WORTH_COMPRESSING = 8 * 1024;

/**
 * The key under which our own listener hands over Node's request. Reading a body from there spares
 * building a web request and its streams. A host's app is not trusted to have left it unread.
 */
export const NODE_REQUEST = Symbol('keelson.nodeRequest');

async function readUpTo({ req, env }: Context, what: string, limit: number): Promise<Uint8Array> {
  const incoming = (env as { [NODE_REQUEST]?: IncomingMessage } | undefined)?.[NODE_REQUEST];
  const declared = req.header('content-length');
  if (declared !== undefined && !req.header('transfer-encoding')) {
    if (!(Number(declared) <= limit)) throw tooLarge(what, limit);
    if (!incoming) return new Uint8Array(await req.arrayBuffer());
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  // Cancelling would close the socket before the refusal is sent.
  const body: AsyncIterable<Uint8Array> | undefined =
    incoming?.iterator({ destroyOnReturn: false }) ?? req.raw.body?.values({ preventCancel: true });
  for await (const chunk of body ?? []) {
    if ((size += chunk.length) > limit) throw tooLarge(what, limit);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Reads a request's own bytes, and refuses it as soon as they are known to be too many. */
export async function readBytes(
  context: Context,
  what = 'The request',
  limit: number = PROTOCOL_LIMITS.requestBytes,
): Promise<Uint8Array> {
  try {
    return await (limit < PROTOCOL_LIMITS.requestBytes
      ? readUpTo(context, what, limit)
      : readUpTo(context, 'The request', PROTOCOL_LIMITS.requestBytes));
  } catch (error) {
    throw isRefusal(error) ? error : refusal('sync-malformed', "The request's body broke off.");
  }
}

export function wholeNumber(text: string | undefined, name: string): number {
  if (text !== undefined && /^\d{1,15}$/.test(text)) return Number(text);
  throw refusal('sync-malformed', `"${name}" must be a whole number.`);
}

export function uploadId(text: string): string {
  if (/^[0-9a-z]{1,64}$/.test(text)) return text;
  throw refusal('sync-malformed', "An upload's id must be 1 to 64 digits and small letters.");
}

/** Reads a request's own bytes, or the name of the upload that stands for them. */
export async function readBody(context: Context, what: string, limit: number): Promise<Body> {
  const id = context.req.query('upload');
  if (id === undefined) return readBytes(context, what, limit);
  const size = wholeNumber(context.req.query('size'), 'size');
  if (size > limit) throw tooLarge(what, limit);
  return { id: uploadId(id), size };
}

/** Replies with JSON, compressed when it is large and the client can read that. */
export function compressedJson(context: Context, value: unknown): Response {
  const text = JSON.stringify(value);
  context.header('content-type', 'application/json');
  const accepted = /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(
    context.req.header('accept-encoding') ?? '',
  );
  if (!accepted || text.length < WORTH_COMPRESSING) return context.body(text);
  return context.body(gzipSync(text, { level: 1 }), 200, { 'content-encoding': 'gzip' });
}
