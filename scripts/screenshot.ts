/** Generates the demo in a temporary folder, and saves the first screen of its page as docs/review.png. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from './chromium.js';

const ROOT = join(import.meta.dirname, '..');
const DEMO = [
  'dictionaries/postnatal.csv',
  'dictionaries/postnatal.samples.json',
  '--reference',
  'reference-templates/antenatal.json',
];

const project = mkdtempSync(join(tmpdir(), 'fhirloom-'));
const browser = await launchChromium();
try {
  const flags = ['--target', 'satusehat', '--project', project, '--yes', '--no-llm'];
  execFileSync(process.execPath, ['dist/cli/main.js', 'generate', ...DEMO, ...flags], { cwd: ROOT });
  const page = await browser.newPage({ viewport: { width: 1100, height: 965 }, bypassCSP: true });
  // One search shows a question in every part of the page.
  await page.goto(`${pathToFileURL(join(project, 'reports/postnatal/review.html'))}?q=temperature`);
  await page.screenshot({ path: join(ROOT, 'docs/review.png'), style: '#status { display: none }' });
} finally {
  await browser.close();
  rmSync(project, { recursive: true });
}
