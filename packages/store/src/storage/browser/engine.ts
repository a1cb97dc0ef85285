/** Whether this page or worker runs in Chromium. In doubt it says no, which is the safe answer. */
export function isChromium(): boolean {
  return typeof navigator !== 'undefined' && 'userAgentData' in navigator;
}
