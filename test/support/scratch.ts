import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** One folder for all the files of a test run, removed at its end. */
export function setup({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), 'fhirloom-test-'));
  provide('scratch', scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}
