/**
 * Makes a page follow `generate --watch`. A page that is opened as a file can fetch nothing, but it can load a script
 * beside it. So it needs no server, and its values are offered on no port.
 */
import { createHash } from 'node:crypto';

export const SIGNAL_FILE = 'review.watch.js';

const SCRIPT = `{
const own = document.currentScript.dataset.version;
const banner = document.createElement('p');
banner.setAttribute('role', 'alert');
banner.style.cssText = 'position:fixed;z-index:99;inset:auto 0 0;margin:0;padding:1em;background:#a11;color:#fff;white-space:pre-line';
window.fhirloomWatch = ({ version, notice }) => {
  if (version !== own) return location.reload();
  if (!notice) return banner.remove();
  if (banner.textContent !== notice) banner.textContent = notice;
  if (!banner.isConnected) document.body.append(banner);
};
const look = () => {
  const signal = document.createElement('script');
  signal.src = '${SIGNAL_FILE}?' + Date.now();
  signal.onload = signal.onerror = () => {
    signal.remove();
    setTimeout(look, 250);
  };
  document.head.append(signal);
};
setTimeout(look, 250);
}`;

/** `strict-dynamic` lets this script load the signal. The policy comes before any text of the user's. */
export function livePage(page: string, version: string): string {
  const hash = createHash('sha256').update(SCRIPT).digest('base64');
  const end = page.lastIndexOf('</body>');
  const body = `${page.slice(0, end)}<script data-version="${version}">${SCRIPT}</script>${page.slice(end)}`;
  return body.replace('script-src ', `script-src 'strict-dynamic' 'sha256-${hash}' `);
}

/** A page of another version reloads. One of this version shows the notice, if there is one. */
export function signalScript(version: string, notice?: string): string {
  return `fhirloomWatch(${JSON.stringify({ version, notice })});\n`;
}
