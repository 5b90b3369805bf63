import { openRecords } from '../../src/input/records.js';
import { fileWith } from './files.js';

/** A file's records as plain objects, and all that is found on the way. */
export async function recordsIn(name, content, fields, options) {
  const file = await openRecords(fileWith(name, content), fields, options);
  const records = [];
  const findings = [...file.findings];
  for await (const entry of file.entries()) {
    if (entry.unreadable) findings.push(entry.unreadable);
    else records.push(Object.fromEntries(entry.record));
  }
  return { records, findings };
}
