import fc from 'fast-check';
import { v5 } from 'uuid';
import { describe, expect, it } from 'vitest';
import { deriveUuid, nameEnding, uuidsUnder } from '../../src/fhir/identifiers.js';
import { seeded } from '../support/arbitraries.js';

const byLibrary = (...parts) => v5(JSON.stringify(parts), v5('urn:fhirloom', v5.URL));
const part = fc.oneof(fc.string({ unit: 'binary', maxLength: 60 }), fc.constantFrom('\ud800', '%41', '"\\'));
const parts = fc.array(part, { minLength: 1, maxLength: 3 });

describe('derived UUIDs', () => {
  it('are those of the uuid package at every length around the ends of a block', () => {
    for (let length = 0; length < 200; length++) {
      const text = 'a'.repeat(length);
      expect(deriveUuid(text)).toBe(byLibrary(text));
      expect(uuidsUnder(text)(nameEnding('b'))).toBe(byLibrary(text, 'b'));
    }
  });

  it('are those of the uuid package for any text, however the name is split', () => {
    const property = fc.property(parts, parts, (start, end) => {
      expect(deriveUuid(...start, ...end)).toBe(byLibrary(...start, ...end));
      expect(uuidsUnder(...start)(nameEnding(...end))).toBe(byLibrary(...start, ...end));
    });
    fc.assert(property, seeded(300));
  });
});
