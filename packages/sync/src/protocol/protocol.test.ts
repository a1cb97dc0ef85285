import { KeelsonError } from '@keelson/errors';
import type { ChangeSet } from '@keelson/store/changes';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encodeJson, splitLines } from '../network/bytes.ts';
import * as protocol from '../protocol.ts';
import { halve } from '../rounds/halve.ts';

const clock = '0'.repeat(22) + '1';
const point = { seq: 7, mark: 'k3x' };
const changeSet: ChangeSet = {
  changes: [
    {
      op: 'create',
      clock,
      entity: 'note',
      records: [
        ['a', { title: 'é\0', size: 1 }],
        ['b', {}],
      ],
    },
    { op: 'delete', clock, entity: 'note', ids: ['c', 'd'] },
    {
      op: 'link',
      clock,
      relation: 'r',
      from: 'note',
      to: 'tag',
      pairs: [
        ['a', 't'],
        ['b', 't'],
      ],
    },
  ],
};
const page = { next: [7, 2], partial: true, count: 6, remaining: 1 };
const MESSAGES = [
  ['decodePullRequest', { since: 3, after: [7, 2] }],
  ['decodePullReply', { account: 'ab12', head: point, changeSet, ...page }],
  ['decodePush', { changeSets: [changeSet] }],
  ['decodeReceipt', { from: point, to: point }],
  ['decodeFrame', { from: point, to: point, changeSet }],
  ['decodeHashes', { hashes: ['f'.repeat(64)] }],
] as const;

function paths(value: unknown): string[][] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, member]) => [
    [key],
    ...paths(member).map((path) => [key, ...path]),
  ]);
}

function replaced(value: unknown, [key, ...rest]: string[], member: unknown): unknown {
  if (key === undefined) return member;
  const copy = structuredClone(value) as Record<string, unknown>;
  return Object.assign(copy, { [key]: replaced(copy[key], rest, member) });
}

describe.each(MESSAGES)('%s', (name, message) => {
  const decode = protocol[name];
  const bytes = encodeJson(message);
  const [wrapper] = Object.keys(message) as [string];
  const rewrap = (decoded: unknown) => (Array.isArray(decoded) ? { [wrapper]: decoded } : decoded);

  function outcome(damaged: Uint8Array) {
    let decoded;
    try {
      decoded = decode(damaged);
    } catch (error) {
      expect(error).toBeInstanceOf(KeelsonError);
      return (error as KeelsonError).code;
    }
    // What is accepted must be a message that could have been sent.
    const again = encodeJson(rewrap(decoded));
    expect(encodeJson(rewrap(decode(again)))).toEqual(again);
    return 'accepted';
  }

  it('reads what was written', () => {
    expect(rewrap(decode(bytes))).toEqual(message);
  });

  it('refuses every message that was cut short', () => {
    for (let end = 0; end < bytes.length; end++) {
      expect(outcome(bytes.subarray(0, end))).toBe('sync-malformed');
    }
  });

  it('meets damaged bytes and values of the wrong kind with a refusal by name, or not at all', () => {
    const spliced = fc
      .tuple(fc.nat(bytes.length), fc.nat(3), fc.uint8Array({ maxLength: 3 }))
      .map(([at, length, added]) => Uint8Array.from([...bytes].toSpliced(at, length, ...added)));
    const retyped = fc
      .tuple(fc.constantFrom(...paths(message)), fc.jsonValue({ maxDepth: 2 }))
      .map(([path, member]) => encodeJson(replaced(message, path, member)));
    const outcomes = fc.sample(fc.oneof(spliced, retyped), { seed: 4, numRuns: 400 }).map(outcome);
    expect(new Set(outcomes)).toEqual(new Set(['accepted', 'sync-malformed']));
  });
});

it.each([-1, 1.5, '1', null, 2 ** 53])('refuses %o as a sequence number', (since) => {
  expect(() => protocol.decodePullRequest(encodeJson({ since }))).toThrow('"since"');
});

it('carries any token in a header, and leaves a usual one as it is', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary', minLength: 1 }), (token) => {
      const headers = new Headers({ authorization: protocol.encodeBearer(token) });
      expect(protocol.decodeBearer(headers.get('authorization')!)).toBe(token);
    }),
    { seed: 4 },
  );
  expect(protocol.encodeBearer('a.b-c_d+e/f=')).toBe('Bearer a.b-c_d+e/f=');
});

it('finds the lines of a stream wherever its chunks are cut', () => {
  const bytes = new TextEncoder().encode('one\n\n😀 two\nthree\nunfinished');
  fc.assert(
    fc.property(fc.array(fc.nat(bytes.length)), (cuts) => {
      const lines: string[] = [];
      const take = splitLines((line) => lines.push(new TextDecoder().decode(line)));
      const ends = [...cuts.sort((a, b) => a - b), bytes.length];
      ends.forEach((end, index) => take(bytes.subarray(ends[index - 1] ?? 0, end)));
      expect(lines).toEqual(['one', '😀 two', 'three']);
    }),
    { seed: 4 },
  );
});

it('halves a push down to single writes, and loses none', () => {
  const smallest = (one: ChangeSet): ChangeSet[] => halve(one)?.flatMap(smallest) ?? [one];
  const items = smallest(changeSet).flatMap(({ changes }) =>
    changes.map((one) => ('ids' in one ? one.ids : 'pairs' in one ? one.pairs : one.records)),
  );
  expect(items).toEqual([
    [['a', { title: 'é\0' }]],
    [['a', { size: 1 }]],
    [['b', {}]],
    ['c'],
    ['d'],
    [['a', 't']],
    [['b', 't']],
  ]);
});

it.each([
  ...['encodePoint', 'encodeBearer', 'samePoint', 'decodePoint', 'decodeFrame', 'decodeHashes'],
  ...['decodePullReply', 'decodePullRequest', 'decodePush', 'decodeReceipt'],
])('%s throws an error with a code when its argument is left out', (name) => {
  const called = protocol[name as keyof typeof protocol] as () => unknown;
  expect(() => called()).toThrow(expect.objectContaining({ code: 'sync-malformed' }));
});
