declare global {
  interface Window {
    /** The ids of the links that an app has drawn as rows, and of those whose records it has read. */
    probe: { readonly drawn: Set<string>; readonly loaded: Set<string> };
  }
}

/**
 * Runs in an app's page before the app does, so that the app is measured just as it ships. It is
 * sent as text, and can use nothing from outside itself.
 */
export function installProbe(): void {
  const { drawn, loaded } = (window.probe = {
    drawn: new Set<string>(),
    loaded: new Set<string>(),
  });

  // The store freezes each record that it hands out.
  Object.freeze = new Proxy(Object.freeze, {
    apply(freeze, _, [value]) {
      if (value?.createdAt instanceof Date && 'url' in value) loaded.add(value.id);
      return freeze(value);
    },
  });

  new MutationObserver(() => {
    for (const row of document.querySelectorAll<HTMLElement>('[role="grid"] [data-id]')) {
      drawn.add(row.dataset.id as string);
    }
  }).observe(document, { childList: true, subtree: true, attributeFilter: ['data-id'] });

  for (const type of ['wheel', 'keydown']) {
    addEventListener(type, () => console.timeStamp('input'), { capture: true, passive: true });
  }

  // Frames must keep coming while the app is idle, or all its timers would count as one frame.
  requestAnimationFrame(function again() {
    requestAnimationFrame(again);
  });
}
