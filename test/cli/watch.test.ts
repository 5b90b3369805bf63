import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished, vi } from 'vitest';
import { CHROMIUM, launchChromium } from '../../scripts/chromium.js';
import { BARE_ENV, BIN, fhirloom } from '../support/command.js';
import { jsonAt, textAt } from '../support/files.js';
import { dictionaryOf } from '../support/forms.js';
import { FORM, GENERATE, SAMPLE, smallForm } from '../support/small-project.js';

const PATIENCE = { timeout: 30_000, interval: 20 };
const TEMPLATE = 'structure/form.json';
const PAGE = 'reports/form/review.html';

const formSaying = (words) => dictionaryOf(FORM).replace('Body weight in kg', `${words} in kg`);

function watching(folder, flags = []) {
  const child = spawn(process.execPath, [BIN, ...GENERATE, '--watch', ...flags], { cwd: folder, env: BARE_ENV });
  onTestFinished(() => child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (chunk) => (output[stream] += chunk));
  let runs = 0;
  return {
    output,
    save: (name, text) => writeFileSync(join(folder, name), text),
    /** What the next run prints. */
    async verdict() {
      runs++;
      await vi.waitUntil(() => output.stderr.split('Watching').length > runs && output.stdout !== '', PATIENCE);
      const { stdout } = output;
      output.stdout = '';
      return stdout;
    },
    async stop() {
      child.kill('SIGINT');
      return (await once(child, 'close'))[0];
    },
  };
}

it('generates after each save, in place or by renaming, and outlasts a broken or missing dictionary', async () => {
  const folder = smallForm();
  const { verdict, save, stop, output } = watching(folder);
  expect(await verdict()).toContain(`Wrote ${TEMPLATE}`);

  for (const words of ['Weight on arrival', 'Weight on leaving']) {
    save('form.csv.tmp', formSaying(words));
    renameSync(join(folder, 'form.csv.tmp'), join(folder, 'form.csv'));
    await verdict();
    expect(textAt(folder, PAGE)).toContain(words);
  }
  const good = textAt(folder, TEMPLATE);
  save('form.csv', `${dictionaryOf(FORM)}x,"open`);
  expect(await verdict()).toContain('[invalid-csv]');
  rmSync(join(folder, 'form.csv'));
  expect(await verdict()).toContain('[unreadable-file]');
  save('form.csv', dictionaryOf(FORM).replace('Observation', 'Obsevration'));
  expect(await verdict()).toContain('No template was written');
  expect(textAt(folder, TEMPLATE)).toBe(good);

  save('form.csv', dictionaryOf(FORM).replace('29463-7,Body weight', '3141-9,Body weight Measured'));
  expect(await verdict()).toContain(`Wrote ${TEMPLATE}`);
  expect(textAt(folder, TEMPLATE)).toContain('3141-9');
  expect(await stop()).toBe(0);
  expect(output.stderr.match(/Changed: .*/g)).toEqual(Array(6).fill('Changed: form.csv'));
  expect(textAt(folder, PAGE)).not.toContain('review.watch.js');
  expect(existsSync(join(folder, 'reports/form/review.watch.js'))).toBe(false);
});

it('follows the samples and a file of options, and forces only the first run', async () => {
  const colour = 'warna,Colour,Observation,valueCodeableConcept,,,,coded,,@colours.csv';
  const options = (display) => `answer,code_system,code,display\nr,https://example.org/colour,r,${display}\n`;
  const folder = smallForm({
    'form.csv': dictionaryOf([...FORM, colour]),
    'colours.csv': options('Red'),
    'samples.json': { ...SAMPLE, warna: 'r' },
  });
  const { verdict, save } = watching(folder, ['--force']);
  await verdict();
  const edited = jsonAt(folder, TEMPLATE);
  edited.resources[0].requiredFields.language = 'id';
  save(TEMPLATE, JSON.stringify(edited));
  expect(await verdict()).toContain('keeps 1 hand edit');
  save('colours.csv', options('Crimson'));
  await verdict();
  expect(textAt(folder, TEMPLATE)).toMatch(/"language": "id".*Crimson/s);
  save('samples.json', JSON.stringify({ ...SAMPLE, warna: 'r', bb: 9000 }));
  expect(await verdict()).toContain('[implausible-value]');
});

it('writes after each edit what a plain generate does', async () => {
  const [watched, plain] = [smallForm(), smallForm()];
  const { verdict, save } = watching(watched);
  const whole = dictionaryOf(FORM);
  const edits = [
    whole,
    whole.replace('29463-7,Body weight', '3141-9,Body weight Measured'),
    whole.replace('in kg', 'in g'),
    dictionaryOf([...FORM, 'catatan,Note,Observation,valueString,,,,text']),
    dictionaryOf(FORM.toReversed()),
  ];
  for (const text of edits) {
    if (text !== whole) save('form.csv', text);
    writeFileSync(join(plain, 'form.csv'), text);
    expect(await verdict()).toBe(fhirloom(plain, GENERATE).stdout);
    for (const file of [
      TEMPLATE,
      'baselines/form.json',
      'reports/form/validation_report.json',
      'reports/form/bundle.json',
    ])
      expect(textAt(watched, file)).toBe(textAt(plain, file));
  }
});

it('is refused beside --check', () => {
  expect(fhirloom(smallForm(), [...GENERATE, '--watch', '--check']).status).toBe(2);
});

it.skipIf(!CHROMIUM)('refreshes the open page, which says so when it is out of date', async () => {
  const folder = smallForm();
  const { verdict, save } = watching(folder);
  const [browser] = await Promise.all([launchChromium(), verdict()]);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const complaints = [];
  page.on('console', (message) => complaints.push(message.text())).on('pageerror', (it) => complaints.push(it.message));
  await page.goto(pathToFileURL(join(folder, PAGE)).href);
  const shown = (text) => page.getByText(text).first().waitFor({ state: 'attached' });

  save('form.csv', formSaying('Weight on arrival'));
  await shown('Weight on arrival');
  save('form.csv', '');
  await shown('This page is out of date');
  save('form.csv', formSaying('Weight on leaving'));
  await shown('Weight on leaving');
  expect(await page.getByText('This page is out of date').count()).toBe(0);
  expect(complaints).toEqual([]);
});
