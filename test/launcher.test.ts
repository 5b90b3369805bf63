import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, it } from 'vitest';
import { folderWith, ROOT } from './support/files.js';

let installed = '';
const bytecode = () =>
  readdirSync(join(installed, 'dist'))
    .filter((name) => name.endsWith('.bytecode'))
    .map((name) => join(installed, 'dist', name));
const node = (...args) => spawnSync(process.execPath, args, { cwd: installed, env: {}, encoding: 'utf8' });
const explain = () => node('dist/cli/main.js', 'explain', 'not-a-number');

beforeEach(() => {
  installed = folderWith();
  const isEntry = (path) => /(dist|cli|main\.js|launcher\.js|library\.js|fhirloom-\w+\.js)$/.test(path);
  cpSync(join(ROOT, 'dist'), join(installed, 'dist'), { recursive: true, filter: isEntry });
  cpSync(join(ROOT, 'package.json'), join(installed, 'package.json'));
  for (const name of ['data', 'node_modules']) symlinkSync(join(ROOT, name), join(installed, name));
});

it('saves bytecode at the first command, which V8 takes at the next', () => {
  const first = explain();
  expect([first.status, first.stdout]).toEqual([0, expect.stringContaining('not-a-number')]);
  const [file] = bytecode();
  const { ino } = statSync(file);
  expect(explain().stdout).toBe(first.stdout);
  // What V8 refuses is removed.
  expect([bytecode(), statSync(file).ino]).toEqual([[file], ino]);
});

it('runs without bytecode that is cut short, and saves it anew at the next command', () => {
  const { stdout } = explain();
  const [file] = bytecode();
  const whole = readFileSync(file);
  writeFileSync(file, whole.subarray(0, whole.length / 2));
  expect([explain().stdout, bytecode()]).toEqual([stdout, []]);
  expect([explain().stdout, bytecode()]).toEqual([stdout, [file]]);
});

it('gives the library without waiting, and writes nothing for it', () => {
  const { stdout } = node('--no-warnings', '-p', "Object.keys(require('fhirloom')).join()");
  expect(stdout.trim()).toBe('InputError,defineFunction,generate,loadConverter,validate');
  expect(bytecode()).toEqual([]);
});
