import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];

const onPath = (): string | undefined =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find(existsSync);

/** The machine's own browser, since Playwright's would have to be downloaded. */
export const CHROMIUM = process.env.FHIRLOOM_CHROMIUM || onPath();

export const NO_CHROMIUM = 'Chromium is not on PATH, and FHIRLOOM_CHROMIUM names none.';

export function launchChromium(): Promise<Browser> {
  if (!CHROMIUM) throw new Error(NO_CHROMIUM);
  return chromium.launch({ executablePath: CHROMIUM });
}
