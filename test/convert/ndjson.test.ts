import { Writable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bundleText, compileConverter } from '../../src/convert/converter.js';
import { writeLines } from '../../src/convert/ndjson.js';
import { toRecord } from '../../src/input/record.js';
import { bindTemplate } from '../../src/template/bind.js';
import { parseTemplate } from '../../src/template/schema.js';
import { seeded } from '../support/arbitraries.js';
import { PLAIN } from '../support/forms.js';
import { handWritten, RECORD } from '../support/hand-written.js';

const patch = { resourceType: 'Parameters', patches: '[lama]', requiredFields: { 'parameter.0.name': 'opérasi' } };
const template = parseTemplate([...handWritten().template.resources, patch], 'form');
const program = bindTemplate(template, PLAIN.functions);
const convert = compileConverter(program, PLAIN);

/** Reads a chunk only when it calls back, as a slow disk does. */
function slowOutput(fault) {
  const chunks = [];
  const write = (chunk, _, done) =>
    setImmediate(() => {
      chunks.push(Buffer.from(chunk));
      done(fault);
    });
  return { stream: new Writable({ write }).on('error', () => {}), text: () => String(Buffer.concat(chunks)) };
}

describe('a line of NDJSON', () => {
  it("holds the bytes of the Bundle's text, and keeps them while later lines are made", async () => {
    const changes = fc.record({
      nama: fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\ud800', '😀'.repeat(300_000))),
      berat_badan: fc.constantFrom('52.50', '', 'tidak ditimbang'),
      lama: fc.constantFrom('', 'Condition/abc'),
    });
    const property = fc.asyncProperty(fc.array(changes, { minLength: 2, maxLength: 4 }), async (all) => {
      const records = all.map((change) => toRecord({ ...RECORD, ...change }));
      const output = slowOutput();
      await writeLines(
        records.map((record) => convert(record)),
        output.stream,
      );
      expect(output.text()).toBe(records.map((record) => `${bundleText(convert(record).entries)}\n`).join(''));
    });
    await fc.assert(property, seeded(50));
  });

  it('is an empty Bundle for no entries', async () => {
    const output = slowOutput();
    await writeLines([{ entries: [] }], output.stream);
    expect(JSON.parse(output.text())).toEqual({ resourceType: 'Bundle', type: 'transaction', entry: [] });
  });

  it('is written although the input then fails', async () => {
    function* failing() {
      yield convert(toRecord(RECORD));
      throw new Error('cut off');
    }
    const output = slowOutput();
    await expect(writeLines(failing(), output.stream)).rejects.toThrow('cut off');
    expect(output.text()).toBe(`${bundleText(convert(toRecord(RECORD)).entries)}\n`);
  });

  it('fails when the output does', async () => {
    await expect(writeLines([{ entries: [] }], slowOutput(new Error('disk full')).stream)).rejects.toThrow('disk full');
  });
});
