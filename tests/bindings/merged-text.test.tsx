// @vitest-environment jsdom
import * as react from '@keelson/react-bindings';
import { defineSchema, entity, openStore } from '@keelson/store';
import { replicaOf } from '@keelson/store/replica';
import { mergedText, openDocument } from '@keelson/text';
import * as vue from '@keelson/vue-bindings';
import { act, fireEvent, render } from '@testing-library/react';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createApp, h, vModelText, withDirectives } from 'vue';

const schema = defineSchema({ version: 1, entities: { note: entity({ body: mergedText() }) } });

async function device(body) {
  const store = await openStore({ schema });
  onTestFinished(() => store.close());
  const { note } = store.entities;
  store.seed(() => note.create({ id: 'n', body }));
  return { store, note, body: () => note.get('n').body };
}

const FRAMEWORKS = {
  React(note, Tag) {
    function Editor() {
      const [body, setBody] = react.useField(note, 'n', 'body', { fallback: '' });
      return <Tag value={body} onChange={(event) => setBody(event.target.value)} />;
    }
    const { container, unmount } = render(<Editor />);
    onTestFinished(unmount);
    return container.firstChild;
  },
  Vue(note, tag) {
    const setup = () => {
      const body = vue.useField(note, 'n', 'body', { fallback: '' });
      const props = { 'onUpdate:modelValue': (value) => (body.value = value) };
      return () => withDirectives(h(tag, props), [[vModelText, body.value]]);
    };
    const app = createApp({ setup });
    const { $el } = app.mount(document.body.appendChild(document.createElement('div')));
    onTestFinished(() => app.unmount());
    return $el;
  },
};

const settle = (work = () => {}) =>
  act(async () => {
    await work();
    await new Promise((resolve) => setTimeout(resolve, 5));
  });

describe.each(Object.keys(FRAMEWORKS))('%s', (framework) => {
  async function editing(body, tag = 'textarea') {
    const [ann, bob] = [await device(body), await device(body)];
    const control = FRAMEWORKS[framework](ann.note, tag);
    control.focus();
    return {
      ...{ ann, bob, control },
      remote: (text) =>
        settle(async () => {
          if (text) bob.note.update('n', { body: text });
          await replicaOf(ann.store).merge([...(await replicaOf(bob.store).emit()).pages]);
        }),
      type: (value, caret) =>
        settle(() =>
          fireEvent.input(control, {
            target: { value, selectionStart: caret, selectionEnd: caret },
          }),
        ),
      /** The text, with brackets around the selection. */
      shown: ({ value, selectionStart: start, selectionEnd: end } = control) =>
        `${value.slice(0, start)}[${value.slice(start, end)}]${value.slice(end)}`,
    };
  }

  test.each(['textarea', 'input'])(
    'edits on both sides leave the selection of a %s where it was',
    async (tag) => {
      const { control, remote, shown } = await editing('one two three', tag);
      control.setSelectionRange(4, 7, 'backward');
      await remote('zero one two three four');
      expect([shown(), control.selectionDirection]).toEqual([
        'zero one [two] three four',
        'backward',
      ]);
      await remote('zero one <two> three four');
      expect(shown()).toBe('zero one <[two]> three four');
      await remote('four');
      expect(shown()).toBe('[]four');
    },
  );

  test('the caret keeps its place among equal letters, and through an undo', async () => {
    const { ann, bob, control, remote, type, shown } = await editing('aaaa');
    control.setSelectionRange(2, 2);
    openDocument(bob.note, 'n', 'body').text.insert(0, 'a');
    await remote();
    expect(shown()).toBe('aaa[]aa');
    await type('aaaaaa', 4);
    await settle(ann.store.undo);
    expect(shown()).toBe('aaa[]aa');
  });

  test('typing back the text from before a remote edit is stored', async () => {
    const { ann, remote, type } = await editing('one');
    await remote('one!');
    await type('one', 3);
    expect(ann.body()).toBe('one');
  });

  test('a composition is left alone, and then joins the remote edit', async () => {
    const { ann, control, remote, type, shown } = await editing('one two');
    fireEvent.compositionStart(control);
    await type('one k two', 5);
    await remote('zero one two three');
    expect(shown()).toBe('one k[] two');
    await type('one か two', 5);
    await settle(() => fireEvent.compositionEnd(control));
    expect([shown(), ann.body()]).toEqual(['zero one か[] two three', 'zero one か two three']);
  });

  test('another input that has the focus, and the same text, is not touched', async () => {
    const { control, remote } = await editing('');
    const other = document.body.appendChild(document.createElement('input'));
    other.focus();
    await remote('one');
    expect([control.value, other.value]).toEqual(['one', '']);
    other.value = 'own';
    expect(other.value).toBe('own');
    other.remove();
  });
});
