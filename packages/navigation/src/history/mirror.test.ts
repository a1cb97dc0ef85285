import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { main } from '../fixtures/scenes.ts';
import { defineScene, key, memoryHistory, memorySceneStorage, openScene } from '../index.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function open(url = '/', storage = memorySceneStorage()) {
  const history = memoryHistory(url);
  return { history, storage, scene: openScene(main, { history, storage }) };
}

function type(scene, text) {
  for (let end = 1; end <= text.length; end++) scene.update({ search: text.slice(0, end) });
}

describe('links', () => {
  it.each(['662E41', 'null', 'a&b=c#d', ' +%20', '"a"', '[]', '\ud800', 'é\n😀'])(
    'carries the text %j unchanged',
    (search) => {
      const link = open().scene.link({ search, tag: search });
      expect(open(link).scene.state.value).toMatchObject({ search, tag: search });
    },
  );

  it('carries values of every type, also where text could be taken for another', () => {
    const typed = defineScene({
      name: 'typed',
      version: 1,
      state: {
        page: key(z.number(), { default: 1, url: 'page' }),
        tags: key(z.array(z.string()), { default: ['x'], url: 'tag' }),
        any: key(z.unknown(), { default: 'x', url: 'any' }),
      },
    });
    const { link } = openScene(typed);
    expect(link({ page: 2, tags: ['a', 'b'] })).toBe('?page=2&tag=a&tag=b');
    const text = fc.constantFrom('', '1', 'null', '[]', '["a"]', 'a', '\ud800');
    const any = fc.oneof(
      text,
      fc.array(text),
      fc.constantFrom(1, null, undefined, new Date(1), {}),
    );
    const property = fc.property(
      fc.record({ page: fc.integer(), tags: fc.array(text), any }),
      (state) => {
        expect(openScene(typed, { history: memoryHistory(link(state)) }).state.value).toEqual(
          state,
        );
      },
    );
    fc.assert(property, { seed: 2 });
  });

  it('leaves the path, the fragment and other parameters alone, and drops a bad value', () => {
    const { scene, history } = open('/sub/path/?x=a%20b&sort=wrong&flag#top');
    scene.update({ tag: 't' });
    expect(history.urls).toEqual([
      '/sub/path/?x=a%20b&flag#top',
      '/sub/path/?x=a%20b&flag&tag=t#top',
    ]);
  });

  it('shows a link instead of what was saved, and keeps the sidebar', () => {
    const { scene, storage } = open();
    scene.update({ search: 'a', screens: [{ id: 'a' }], sidebar: { visible: false } });
    scene.modal.present('edit', { ids: [] });
    for (const url of ['/', '/?q=a']) {
      const restored = open(url, storage.duplicate());
      expect(restored.scene.encode()).toBe(scene.encode());
      expect(restored.history.urls).toEqual(['/?q=a', '/?q=a']);
    }
    const linked = open('/?tag=b', storage).scene;
    expect(linked.state.value).toEqual({ ...main.defaults, tag: 'b', sidebar: { visible: false } });
    expect(linked.modal.current.value).toBeUndefined();
  });

  it('loses no keystroke in a reload that comes before the URL has caught up', () => {
    const { scene, history, storage } = open();
    scene.update({ screens: [{ id: 'a' }] });
    type(scene, 'sqlite');
    expect(history.read().url).not.toBe('/?q=sqlite');
    expect(openScene(main, { history, storage }).state.value).toEqual(scene.state.value);
  });
});

describe('Back and Forward', () => {
  it('makes one entry and few writes of any amount of typing', () => {
    const { scene, history } = open();
    const replace = vi.spyOn(history, 'replace');
    type(scene, 'x'.repeat(200));
    vi.runAllTimers();
    expect(history.urls).toEqual(['/', `/?q=${'x'.repeat(200)}`]);
    expect(replace).toHaveBeenCalledTimes(2);
  });

  it('walks through pushed changes, past replaced ones, with one entry for a batch', () => {
    const { scene, history } = open();
    type(scene, 'abc');
    scene.batch(() => ['x', 'y'].forEach(scene.bind('tag').set));
    scene.update({ sort: 'title' });
    scene.update({ tag: 'z' }, { history: 'replace' });
    scene.update({ search: '' });
    expect(history.urls).toEqual([
      '/',
      '/?q=abc',
      '/?q=abc&tag=z&sort=title',
      '/?tag=z&sort=title',
    ]);
    history.go(-2);
    expect(scene.state.value).toMatchObject({ search: 'abc', tag: undefined, sort: 'date' });
    history.forward();
    expect(scene.state.value.tag).toBe('z');
    history.visit('/?q=visited');
    expect(scene.state.value).toMatchObject({ search: 'visited', tag: undefined });
  });

  it('drops a pending URL update on Back', () => {
    const { scene, history } = open('/?q=first');
    type(scene, 'second');
    history.back();
    vi.runAllTimers();
    expect([scene.state.value.search, history.read().url]).toEqual(['first', '/?q=first']);
  });

  it('closes one modal for each Back, and only then navigates', () => {
    const { scene, history } = open();
    scene.update({ tag: 'a' });
    scene.modal.present('edit', { ids: [] });
    scene.modal.present('palette', null);
    scene.modal.present('error', { id: 'e' }, { mode: 'nest' });
    const steps = [1, 2, 3, 4].map(() => {
      history.back();
      return `${scene.modal.current.value?.kind} ${scene.state.value.tag}`;
    });
    expect(steps).toEqual(['edit a', 'palette a', 'undefined a', 'undefined undefined']);
  });

  it('leaves no dead entry behind a dismissed modal, and keeps what changed under it', () => {
    const { scene, history } = open();
    scene.modal.present('palette', null);
    scene.update({ tag: 'a' });
    scene.modal.dismiss();
    expect(history.urls).toEqual(['/', '/?tag=a']);

    scene.modal.present('palette', null);
    scene.modal.dismiss();
    scene.update({ sort: 'title' });
    history.forward();
    expect(scene.state.value).toMatchObject({ tag: 'a', sort: 'title' });
    history.back();
    expect(scene.state.value.tag).toBeUndefined();
  });

  it('carries on when the history refuses, and reports that once', () => {
    const [history, onError] = [memoryHistory(), vi.fn()];
    history.push = () => expect.unreachable('too many calls');
    const scene = openScene(main, { history, onError });
    ['a', 'b'].forEach(scene.bind('tag').set);
    expect(scene.state.value.tag).toBe('b');
    expect(onError.mock.calls).toEqual([[expect.objectContaining({ code: 'history-failed' })]]);
  });

  it('goes on writing URLs when the history never arrives', () => {
    const { scene, history } = open();
    history.go = () => {};
    scene.modal.present('palette', null);
    scene.modal.dismiss();
    scene.update({ tag: 'a' });
    vi.runAllTimers();
    expect(history.read().url).toBe('/?tag=a');
  });

  it('ends in step with a slow router that also announces its own writes', () => {
    const actions = ['type', 'tag', 'present', 'nest', 'dismiss', 'back', 'forward', 'wait'];
    const property = fc.property(
      fc.array(fc.constantFrom(...actions), { size: 'medium' }),
      (steps) => {
        const inner = memoryHistory();
        let announce = () => {};
        const history = {
          read: inner.read,
          push: (entry) => (inner.push(entry), announce()),
          replace: (entry) => (inner.replace(entry), announce()),
          go: (delta) => void setTimeout(() => inner.go(delta), 10),
          listen: (listener) => inner.listen((announce = listener)),
        };
        const scene = openScene(main, { history });
        steps.forEach((step, at) => {
          if (step === 'type') scene.update({ search: `s${at}` });
          else if (step === 'tag') scene.update({ tag: `t${at}` });
          else if (step === 'present') scene.modal.present('palette', null);
          else if (step === 'nest') scene.modal.present('palette', null, { mode: 'nest' });
          else if (step === 'dismiss') scene.modal.dismiss();
          else if (step === 'wait') vi.advanceTimersByTime(20);
          else inner[step]();
        });
        vi.runAllTimers();
        expect(inner.read()).toMatchObject({
          url: scene.link(),
          state: { keelson: { depth: scene.modal.stack.value.length } },
        });
      },
    );
    fc.assert(property, { seed: 3, numRuns: 300 });
  });
});

describe.each(['ignores', 'throws on'])('a history that %s calls for a while', (manner) => {
  function openLimited() {
    const [history, onError, limit] = [memoryHistory(), vi.fn(), { reached: false }];
    const limited = (name) => (argument) => {
      if (!limit.reached) history[name](argument);
      else if (manner === 'throws on' && name !== 'go') throw new Error('Too many calls');
    };
    const calls = { push: limited('push'), replace: limited('replace'), go: limited('go') };
    const scene = openScene(main, { history: { ...history, ...calls }, onError });
    function refusing(work) {
      limit.reached = true;
      work();
      vi.advanceTimersByTime(8000);
      limit.reached = false;
      vi.runAllTimers();
    }
    return { history, scene, onError, limit, refusing };
  }

  it('gets one entry for what it missed, and Back leads to the last that it took', () => {
    const { history, scene, onError, refusing } = openLimited();
    scene.update({ tag: 'a' });
    refusing(() => [scene.update({ tag: 'b' }), type(scene, 'sql')]);
    expect(history.urls).toEqual(['/', '/?tag=a', '/?q=sql&tag=b']);
    history.back();
    expect(scene.state.value).toMatchObject({ tag: 'a', search: '' });
    expect(onError).toHaveBeenCalledTimes(manner === 'ignores' ? 0 : 1);
  });

  it('gets the rewrite that it missed', () => {
    const { history, scene, refusing } = openLimited();
    refusing(() => scene.update({ sort: 'title' }));
    expect(history.urls).toEqual(['/?sort=title']);
  });

  it('lets Back close a modal that opened meanwhile', () => {
    const { history, scene, refusing } = openLimited();
    refusing(() => [scene.update({ tag: 'a' }), scene.modal.present('palette', null)]);
    history.back();
    expect([scene.modal.current.value, scene.state.value.tag]).toEqual([undefined, 'a']);
  });

  it('keeps no dead entry of a modal that closed meanwhile', () => {
    const { history, scene, refusing } = openLimited();
    scene.modal.present('palette', null);
    refusing(() => [scene.modal.dismiss(), scene.update({ tag: 'a' })]);
    expect(history.urls).toEqual(['/', '/?tag=a']);
  });

  it('is reported, and left alone, if it never recovers', () => {
    const { scene, onError, limit } = openLimited();
    limit.reached = true;
    scene.update({ sort: 'title' });
    scene.update({ tag: 'a' });
    vi.runAllTimers();
    expect(onError.mock.calls).toEqual([[expect.objectContaining({ code: 'history-failed' })]]);
  });

  it('is left alone once the scene has closed', () => {
    const { scene, limit } = openLimited();
    limit.reached = true;
    scene.update({ tag: 'a' });
    scene.close();
    expect(vi.getTimerCount()).toBe(0);
  });
});
