import { rejectInput } from '../../finding.js';

/** A service's URL. The text is never quoted in a message, because it may hold a password. */
export function parseAddress(text: string, what: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    return rejectInput({
      code: 'invalid-address',
      message: `${what} must be a URL that starts with https:// or http://.`,
    });
  }
  if (url.username !== '' || url.password !== '') {
    const fix = 'Give credentials in the environment, as docs/servers.md describes.';
    rejectInput({ code: 'invalid-address', message: `${what} must not hold a user name or a password.`, fix });
  }
  return url;
}

/** A FHIR base in the one spelling under which the log knows it. */
export function serverBase(text: string): string {
  const url = parseAddress(text, 'The server');
  if (url.search !== '' || url.hash !== '') {
    rejectInput({ code: 'invalid-address', message: 'The server must be a FHIR base URL, without a query.' });
  }
  return url.origin + url.pathname.replace(/\/+$/, '');
}

export const isLoopback = (address: string): boolean =>
  /^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(address).hostname);

export const isInTheClear = (address: string): boolean => new URL(address).protocol === 'http:' && !isLoopback(address);
