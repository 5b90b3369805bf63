import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { SaveWatcher } from '../../src/cli/saves.js';
import { fileWith } from '../support/files.js';

it('tells of a save at once, and of one that goes on while the file is being used', async () => {
  const file = fileWith('form.csv', 'field');
  const { signal } = new AbortController();
  const saves = new SaveWatcher();
  saves.add([file]);
  writeFileSync(file, '');
  expect(await saves.next(signal)).toEqual([file]);
  writeFileSync(file, 'field,resource');
  expect(await saves.haveSettled()).toBe(false);
  expect(await saves.next(signal)).toEqual([file]);
  expect(await saves.haveSettled()).toBe(true);
});
