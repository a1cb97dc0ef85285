/** Lets a phone's keyboard shrink the page. WebKit cannot, and logs an error when it is asked. */
export function makeRoomForKeyboard(): void {
  const viewport = document.querySelector<HTMLMetaElement>('meta[name=viewport]');
  if (!viewport || navigator.vendor.startsWith('Apple')) return;
  viewport.content += ', interactive-widget=resizes-content';
}
