import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bundleText, compileConverter, compileConverterTo } from '../../src/convert/converter.js';
import { PiecedEntry } from '../../src/convert/entry.js';
import { bundleLine } from '../../src/convert/ndjson.js';
import { toRecord } from '../../src/input/record.js';
import { bindTemplate } from '../../src/template/bind.js';
import { parseTemplate } from '../../src/template/schema.js';
import { seeded } from '../support/arbitraries.js';
import { PLAIN } from '../support/forms.js';
import { handWritten, RECORD } from '../support/hand-written.js';

const patch = { resourceType: 'Parameters', patches: '[lama]', requiredFields: { 'parameter.0.name': 'opérasi' } };
const template = parseTemplate([...handWritten().template.resources, patch], 'form');
const program = bindTemplate(template, PLAIN.functions);
const toText = compileConverter(program, PLAIN);
const toPieces = compileConverterTo(PiecedEntry, program, PLAIN);

describe('a line of NDJSON', () => {
  it("holds the bytes of the Bundle's text, and keeps them while later lines are made", () => {
    const changes = fc.record({
      nama: fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\ud800', '😀'.repeat(20_000))),
      berat_badan: fc.constantFrom('52.50', '', 'tidak ditimbang'),
      lama: fc.constantFrom('', 'Condition/abc'),
    });
    const property = fc.property(fc.array(changes, { minLength: 2, maxLength: 4 }), (all) => {
      const records = all.map((change) => toRecord({ ...RECORD, ...change }));
      const lines = records.map((record) => bundleLine(toPieces(record).entries));
      expect(lines.map(String)).toEqual(records.map((record) => `${bundleText(toText(record).entries)}\n`));
    });
    fc.assert(property, seeded(50));
  });

  it('is an empty Bundle for no entries', () => {
    expect(JSON.parse(String(bundleLine([])))).toEqual({ resourceType: 'Bundle', type: 'transaction', entry: [] });
  });
});
