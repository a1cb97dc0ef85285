import { afterAll, expect, test } from 'vitest';
import { publicPackages } from '../../tooling/public-packages.mjs';
import { NEED_NOTHING, NOT_FOLLOWED, USED_BY, validCalls } from './fixtures/calls.ts';

const { calls, close } = await validCalls();
afterAll(close);

/** The parameters whose members, as far as the valid call has them, are required too. */
const BAGS = ['options', 'config', 'source', 'props'];
/** These return nothing to walk, and a valid call would wait, need more set-up or end the walk. */
const NEVER_CALLED =
  /\b(ask|close|erase|signOut|collectBlobs|stop|syncNow|listen|openWindow|resolve)$/;

/** A class's methods that only the compiler hides. */
const PRIVATE = ['constructor', 'find', 'start'];

const isClass = (value) => /^class\b/.test(String(value));
const isPlain = (value) => value?.constructor === Object;

/** Each way to leave out one required thing: its name, and the arguments without it. */
function* omissions(valid: Record<string, unknown>, nothing: null | undefined) {
  for (const [name, value] of Object.entries(valid)) {
    if (value === undefined) continue;
    yield [name, Object.values({ ...valid, [name]: nothing })] as const;
    if (!BAGS.includes(name)) continue;
    for (const member of Object.keys(value)) {
      yield [member, Object.values({ ...valid, [name]: { ...value, [member]: nothing } })] as const;
    }
  }
}

async function faultOf(call: () => unknown, missing: string | undefined) {
  try {
    const result = await call();
    // A generator runs only when it is asked for a value.
    if (result?.[Symbol.toStringTag] === 'Generator') result.next();
    await (result?.close ?? result?.stop)?.();
    return 'is accepted';
  } catch (error) {
    if (!/^[a-z]+(-[a-z]+)+$/.test(error.code)) return `has no code: ${error.message}`;
    // When a whole object is missing, its first member is named.
    const start = missing && !BAGS.includes(missing) ? `"${missing}"` : '"';
    const namesIt = error.code !== 'missing-argument' || error.message.startsWith(start);
    return namesIt ? undefined : `names something else: ${error.message}`;
  }
}

async function* faultsOfFunction(path: string, method, owner: unknown) {
  const call = (args) => Reflect.apply(method, owner, args);
  const use = USED_BY[path] ?? ((result) => result);
  const valid = calls[path];
  if (!valid && method.length > 1 && !NEED_NOTHING.has(path))
    return yield `${path} needs an entry in fixtures/calls.ts`;
  const needsOne = !valid && method.length === 1 && !NEED_NOTHING.has(path);
  for (const nothing of [undefined, null]) {
    for (const [name, args] of needsOne
      ? [[undefined, [nothing]]]
      : omissions(valid ?? {}, nothing)) {
      const fault = await faultOf(() => use(call(args)), name);
      if (fault) yield `${path} with ${nothing} for ${name ?? 'its argument'} ${fault}`;
    }
  }
  if ((!valid && method.length > 0) || NOT_FOLLOWED.test(path) || NEVER_CALLED.test(path)) return;
  const result = await call(Object.values(valid ?? {}));
  // Every binding has the same methods.
  yield* faultsOfMembers(
    `${path}.`,
    result,
    path === 'createBinding' ? ['update', 'map'] : undefined,
  );
  await (result?.close ?? result?.stop)?.();
}

/** The names of an object's members, without those that it has from JavaScript or RxJS. */
function membersOf(value: object): string[] {
  return isPlain(value) || !value.constructor ? Object.keys(value) : [];
}

async function* faultsOfMembers(prefix: string, owner, names?: string[]) {
  if (typeof owner !== 'object' || owner === null) return;
  for (const name of names ?? membersOf(owner)) {
    const [path, member] = [prefix + name, owner[name]];
    if (typeof member !== 'function') {
      if (name !== 'schema' && name !== 'StoreRoot') yield* faultsOfMembers(`${path}.`, member);
    } else if (!isClass(member)) yield* faultsOfFunction(path, member, owner);
    else if (!(member.prototype instanceof Error)) {
      const methods = Object.getOwnPropertyNames(member.prototype);
      yield* faultsOfMembers(
        `${path}.`,
        new member(),
        methods.filter((one) => !PRIVATE.includes(one)),
      );
    }
  }
}

const entries = publicPackages().flatMap((found) =>
  found.entries.map(({ specifier }) => specifier),
);

test.each(entries)('each function of %s names a missing argument, with a code', async (entry) => {
  const exported = await import(entry);
  const faults: string[] = [];
  for await (const fault of faultsOfMembers('', exported, Object.keys(exported)))
    faults.push(fault);
  expect(faults).toEqual([]);
});
