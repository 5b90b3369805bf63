import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { CHROMIUM, launchChromium, NO_CHROMIUM } from '../../scripts/chromium.js';
import { reviewPage } from '../../src/report/page/review.js';
import { fhirloom } from '../support/command.js';
import { fileWith, folderWith, ROOT, textAt } from '../support/files.js';
import { dictionaryOf } from '../support/forms.js';
import { CLINIC, reviewed } from './pages.js';

const SCREENS = { laptop: { width: 1280, height: 720 }, phone: { width: 360, height: 740 } };

if (!CHROMIUM) process.stderr.write(`The pages are not tested in a browser. ${NO_CHROMIUM}\n`);

it.runIf(process.env.FHIRLOOM_REQUIRE_CHROMIUM)('Chromium is installed', () => expect(CHROMIUM).toBeDefined());

describe.skipIf(!CHROMIUM)('in Chromium', () => {
  let browser: Browser;
  const files = {};

  beforeAll(async () => {
    const folder = folderWith(CLINIC);
    const generate = (...args) => fhirloom(folder, ['generate', ...args, '--yes', '--no-llm']);
    const [dictionary, samples] = ['postnatal.csv', 'postnatal.samples.json'].map((file) =>
      join(ROOT, 'dictionaries', file),
    );
    generate('form.csv', 'samples.csv');
    generate(
      dictionary,
      samples,
      '--target',
      'satusehat',
      '--reference',
      join(ROOT, 'reference-templates/antenatal.json'),
    );
    fhirloom(folder, ['audit', 'form', 'samples.csv']);
    writeFileSync(join(folder, 'grams.json'), textAt(folder, 'structure/form.json').replaceAll('"kg"', '"g"'));
    Object.assign(files, {
      clinic: join(folder, 'reports/form/review.html'),
      demo: join(folder, 'reports/postnatal/review.html'),
      audit: join(folder, 'reports/form/audit.html'),
      diff: fileWith(
        'diff.html',
        fhirloom(folder, ['diff', 'form', 'grams.json', '--records', 'samples.csv', '--format', 'html']).stdout,
      ),
    });
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  /** Opens a page, which must then load nothing and log nothing. */
  async function open(file, { screen = 'laptop', suffix = '', ...options } = {}) {
    const page = await browser.newPage({ viewport: SCREENS[screen], offline: true, ...options });
    const faults = [];
    page.on('pageerror', (fault) => faults.push(fault.message));
    page.on('console', (message) => faults.push(message.text()));
    page.on('request', (request) => request.isNavigationRequest() || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(`${pathToFileURL(file)}${suffix}`);
    return page;
  }
  const shown = (page, selector) => page.locator(selector).filter({ visible: true }).allTextContents();
  const labels = (page) => shown(page, '.line > summary b');

  it.each(['demo', 'diff', 'audit'].flatMap((name) => Object.keys(SCREENS).map((screen) => [name, screen])))(
    'the %s fits a %s, and its first concern is on the first screen',
    async (name, screen) => {
      const page = await open(files[name], { screen });
      expect((await page.locator('.concern').first().boundingBox()).y).toBeLessThan(SCREENS[screen].height - 40);
      await page.evaluate(() => {
        for (const details of document.querySelectorAll('.rest, .line:nth-of-type(-n + 3)')) details.open = true;
      });
      const cut = await page.$$eval('html, .card', (all) =>
        all.filter((it) => it.scrollWidth > it.clientWidth).map((it) => it.outerHTML.slice(0, 80)),
      );
      expect(cut).toEqual([]);
    },
  );

  it('the demo opens in under a second, with its nine visits as two lists and its diagram on one screen', async () => {
    const page = await open(files.audit);
    // Other tests share the machine, so the page's own thread is timed, and not the clock.
    const session = await page.context().newCDPSession(page);
    await session.send('Performance.enable', { timeDomain: 'threadTicks' });
    await page.goto(`${pathToFileURL(files.demo)}`);
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
    const { metrics } = await session.send('Performance.getMetrics');
    const seconds = metrics.find(({ name }) => name === 'TaskDuration').value;
    expect(seconds).toBeGreaterThan(0.01);
    expect(seconds).toBeLessThan(1);
    expect((await shown(page, '#form h3')).filter((title) => /visit/i.test(title))).toEqual([
      'Mother: 5 visits',
      'Baby: 4 visits',
    ]);
    expect((await page.locator('#diagram').boundingBox()).height).toBeLessThan(SCREENS.laptop.height - 60);
  });

  it('the worst comes first, and then the form, the chart and the diagram', async () => {
    const page = await open(files.clinic);
    const ids = (selector) => page.$$eval(selector, (all) => all.map(({ id }) => id));
    expect(await ids('section')).toEqual(['attention', 'form', 'chart', 'diagram']);
    expect(await ids('.kind')).toEqual(['withheld', 'inferred', 'assumption', 'unverified']);
    expect(await shown(page, '.headline')).toEqual(['2 withheld values to look at.']);
  });

  it('a diff that makes a weight 58.5 g says so at the top', async () => {
    const page = await open(files.diff);
    expect(await shown(page, '.headline.bad')).toEqual(['1 breaking change and 3 withheld values to look at.']);
    expect((await shown(page, '#withheld .concern'))[0]).toMatch(/58\.5 g is no possible body weight.*Row 5/s);
  });

  it('an audit opens with its withheld values', async () => {
    const page = await open(files.audit);
    expect((await shown(page, '.headline.wary'))[0]).toMatch(/^2 withheld values/);
    expect((await shown(page, '#withheld .spot'))[0]).toMatch(/Weight in kg.*Row 5.*999/s);
  });

  it('the keyboard searches, filters, and opens the JSON with its digits', async () => {
    const page = await open(files.clinic);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press('/');
    await page.keyboard.type('8310-5 cel');
    expect(await labels(page)).toEqual(['Temperature']);
    expect(await shown(page, 'h2')).toEqual(['The form']);
    // The filters, the resource types and the section's heading come before its line.
    await press('Tab', 'Tab', 'Tab', 'Tab', 'Enter');
    await expect.poll(() => shown(page, 'pre')).toContainEqual(expect.stringContaining('    "value": 36.50,\n'));
    await press('Escape');
    expect(await labels(page)).toHaveLength(9);
    await page.getByRole('radio', { name: /^All/ }).focus();
    await press('ArrowRight');
    expect(await labels(page)).toEqual(['Weight in kg']);
  });

  it("the search finds a later visit's field, and what is folded away", async () => {
    const page = await open(files.demo, { suffix: '?q=KN3_SATURASI' });
    expect(await labels(page)).toHaveLength(1);
    expect(await shown(page, '#inferred .cell')).toEqual(['unit %']);
    await page.fill('#search', 'qqqq');
    expect([await labels(page), await shown(page, '.concern')]).toEqual([[], []]);
    expect((await shown(page, '#status'))[0]).toMatch(/^Showing 0 of/);
  });

  it('a box of the diagram filters the form, and a link to a hidden line brings it back', async () => {
    const page = await open(files.clinic);
    await page.click('.node[data-type=Condition]');
    expect(await labels(page)).toEqual(['Fever']);
    await page.click('#withheld a');
    expect(await shown(page, '.line[open] > summary b')).toEqual(['Weight in kg']);
  });

  it('print has every concern in dark ink, and the screen is as before afterwards', async () => {
    const page = await open(files.clinic, { colorScheme: 'dark' });
    const closed = await page.locator('.rest:not([open])').count();
    await page.evaluate(() =>
      addEventListener(
        'beforeprint',
        () => (document.body.dataset.closed = document.querySelectorAll('.rest:not([open])').length),
      ),
    );
    expect((await page.pdf()).length).toBeGreaterThan(10_000);
    expect([closed > 0, await page.getAttribute('body', 'data-closed')]).toEqual([true, '0']);
    expect(await page.locator('.rest:not([open])').count()).toBe(closed);
    await page.emulateMedia({ media: 'print' });
    expect(await shown(page, 'nav, .filters')).toEqual([]);
    expect(await page.$eval('body', (body) => getComputedStyle(body).color)).toBe('rgb(27, 33, 41)');
  });

  it('without scripts it still shows everything but the JSON', async () => {
    expect(await labels(await open(files.clinic, { javaScriptEnabled: false }))).toHaveLength(9);
  });

  it("users' text stays text in every part", async () => {
    const text = "</template></script><img src=x class='own'>&amp;";
    const rows = [
      `name,${text},Patient,name.text`,
      `${text},${text},Observation,valueString,https://example.org/c,${text},${text},text`,
    ];
    const review = await reviewed({ 'form.csv': dictionaryOf(rows), 'samples.csv': `name,${text}\n${text},${text}\n` });
    const changes = [true, false].map((breaking) => ({
      kind: 'value',
      message: text,
      breaking,
      fields: [text],
      resources: [],
    }));
    const page = await open(fileWith('page.html', reviewPage({ ...review, title: text, changes }, 'Review')));
    await page.locator('.line > summary').last().click();
    await expect.poll(() => shown(page, 'pre')).toContainEqual(expect.stringContaining(text));
    for (const part of ['h1', '#attention', '#changes', '#form', '#chart'])
      expect((await shown(page, part))[0]).toContain(text);
    expect([await page.locator('.own').count(), await page.locator('script').count()]).toEqual([0, 1]);
  });
});
