import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './files.js';

export const BIN = join(ROOT, 'dist/cli/main.js');

/** The whole environment of a command under test: no key, proxy or credential of the machine gets in. */
export const BARE_ENV = { PATH: process.env.PATH };

/** Runs the built command in a folder. */
export function fhirloom(folder, args, env = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], {
    cwd: folder,
    env: { ...BARE_ENV, ...env },
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  return {
    status,
    stdout,
    stderr,
    get json() {
      return JSON.parse(stdout);
    },
    get bundles() {
      return stdout
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line));
    },
  };
}
