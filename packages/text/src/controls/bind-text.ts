import { createLive, toBinding, type Binding, type OnError } from '@keelson/live';
import { mergeTexts } from '../diff/diff.ts';
import type { Hunk } from '../diff/hunks.ts';
import { createSelectionKeeper, focusedControl, type Control } from './selection.ts';

type Value = string | undefined;

const ENDINGS = ['compositionend', 'focusout'];

interface BindOptions {
  readonly onError: OnError;
  /** What a change did, as exactly as that is known. */
  hunksBetween(from: string, to: string): Hunk[];
  /** Is called when the binding gets its first subscriber, and gives what to call after the last. */
  watch(): () => void;
}

/**
 * A binding for a `<textarea>` or an `<input>`, under any framework. It keeps the selection where it
 * was. Assigning a value would end an input method's composition, so other people's edits are held
 * back until that is over, and what is typed meanwhile is merged with them.
 */
export function bindText(source: Binding<Value>, options: BindOptions): Binding<Value> {
  let composing: { control: Control; value: Value } | undefined;
  let publish: (() => void) | undefined;
  const read = (): Value => (composing?.control.isConnected ? composing : source).value;

  function watch(changed: () => void): () => void {
    const keepSelection = createSelectionKeeper(options.hunksBetween);
    const page = typeof document === 'undefined' ? undefined : document;
    let shown = read();
    let ending: ReturnType<typeof setTimeout> | undefined;
    const tell = (publish = () => {
      const [from, to] = [shown ?? '', (shown = read()) ?? ''];
      if (from !== to) keepSelection(from, to);
      changed();
    });

    function start(): void {
      const control = focusedControl();
      if (!control || (composing?.control !== control && control.value !== (shown ?? ''))) return;
      clearTimeout(ending);
      composing = { control, value: shown };
    }

    function end(): void {
      if (!composing) return;
      clearTimeout(ending);
      // The composed text may still be on its way, in an input event of this task.
      ending = setTimeout(() => {
        composing = undefined;
        tell();
      });
    }

    page?.addEventListener('compositionstart', start, true);
    for (const type of ENDINGS) page?.addEventListener(type, end, true);
    const unwatch = options.watch();
    const subscription = source.subscribe(tell);
    return () => {
      subscription.unsubscribe();
      unwatch();
      page?.removeEventListener('compositionstart', start, true);
      for (const type of ENDINGS) page?.removeEventListener(type, end, true);
      clearTimeout(ending);
      composing = publish = undefined;
    };
  }

  function set(value: Value): void {
    const held = composing?.control.isConnected ? composing : undefined;
    if (!held) return source.set(value);
    const before = held.value;
    held.value = value;
    try {
      source.set(mergeTexts(before ?? '', value ?? '', source.value ?? '') || value);
    } catch (error) {
      held.value = before;
      throw error;
    }
    publish?.();
  }

  return toBinding(createLive({ read, watch, onError: options.onError }), set);
}
