import { createHash } from 'node:crypto';
import type { Item } from './item.js';
import type { Run } from './run.js';

export function checkAttachment(item: Item, run: Run): void {
  const data = item.text('data');
  if (data === undefined) return;
  const bytes = Buffer.from(data, 'base64');
  const { size = bytes.length } = item.fields;
  if (size !== bytes.length) {
    run.fail(item.path, 'attachment-mismatch', `The size is given as ${size}, and the data has ${bytes.length} bytes.`);
  }
  const hash = item.text('hash');
  if (hash !== undefined && !createHash('sha1').update(bytes).digest().equals(Buffer.from(hash, 'base64'))) {
    run.fail(item.path, 'attachment-mismatch', 'The hash is not the SHA-1 of the data.');
  }
}
