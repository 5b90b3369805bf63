import type { Country, IdentifierScheme } from './scheme.js';

function fault(text: string): string {
  if (/^\d{16}$/.test(text)) return 'ends in 0000, and the last four digits of a NIK count from 0001';
  return /^\d+$/.test(text) ? `has ${text.length} digits, and a NIK has 16` : 'is not a whole NIK of 16 digits';
}

export const NIK: IdentifierScheme = {
  name: 'NIK',
  system: 'https://fhir.kemkes.go.id/id/nik',
  mother: { system: 'https://fhir.kemkes.go.id/id/nik-ibu', label: 'NIK ibu' },
  words: ['nik'],
  clean(text) {
    // It is often typed in groups, or behind the apostrophe that keeps a spreadsheet from rounding it.
    const digits = text.replace(/[.,]0{1,2}$/, '').replace(/[\s.,'’-]/g, '');
    if (/^(\d)\1*$/.test(digits)) return undefined;
    return /^\d{16}$/.test(digits) ? digits : text;
  },
  // It has no check digit. Its last four digits count from 0001.
  isWhole: (text) => /^\d{12}(?!0000)\d{4}$/.test(text),
  malformed: { code: 'malformed-nik', fault },
};

const CLINICAL_TERM = 'http://terminology.kemkes.go.id/CodeSystem/clinical-term';

export const INDONESIA: Country = {
  identifier: NIK,
  codeSystems: [
    ['http://sys-ids.kemkes.go.id/kfa', 'KFA'],
    [CLINICAL_TERM, 'Kemkes clinical-term', 'clinical-term'],
  ],
};
