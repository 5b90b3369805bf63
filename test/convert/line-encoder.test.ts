import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bundleText } from '../../src/convert/entry.js';
import { LineEncoder } from '../../src/convert/ndjson.js';
import { joined, Phrase } from '../../src/convert/phrase.js';
import { seeded } from '../support/arbitraries.js';

const text = fc.oneof(fc.string(), fc.string({ unit: 'grapheme' }));
const entry = fc.record({ id: fc.nat(5), uuid: fc.nat(5), picks: fc.array(fc.nat(11), { maxLength: 14 }) });

test('lines hold the text of their pieces, however these repeat', () => {
  const property = fc.property(
    fc.array(text, { minLength: 6, maxLength: 6 }),
    fc.array(fc.record({ entries: fc.array(entry), encoder: fc.nat(1), takes: fc.boolean() })),
    (texts, lines) => {
      const pool = [...texts.map((one) => new Phrase(one)), ...texts];
      const outputs = [0, 1].map(() => ({ encoder: new LineEncoder(), expected: '' }));
      const compare = (output) => {
        expect(output.encoder.take().toString()).toBe(output.expected);
        output.expected = '';
      };
      for (const line of lines) {
        const output = outputs[line.encoder];
        const entries = line.entries.map(({ id, uuid, picks }) => {
          const pieces = picks.map((pick) => pool[pick]);
          return { source: { type: 'Patient' }, id: texts[id], uuid: texts[uuid], pieces, json: joined(pieces) };
        });
        output.encoder.addLine(entries);
        output.expected += `${bundleText(entries)}\n`;
        if (line.takes) compare(output);
      }
      outputs.forEach(compare);
    },
  );
  fc.assert(property, seeded(500));
});
