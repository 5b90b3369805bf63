import { describe, expect, it } from 'vitest';
import { repairUntilValid } from '../../src/repair/repair.js';
import { validateTemplate } from '../../src/validate/validate.js';
import { codesOf, converterOf } from '../support/forms.js';
import { handWritten, move, RECORD, validationInputOf } from '../support/hand-written.js';

const RECORDS = [RECORD, { ...RECORD, berat_badan: '' }];
const bundlesOf = (template) => RECORDS.map((record) => converterOf(template)(record).bundle);
const errorsOf = (template, record = RECORD) =>
  codesOf(validateTemplate(template, validationInputOf(record)).findings, 'error');

function broken(damage) {
  const parts = handWritten();
  damage(parts);
  return parts.template;
}

it('the template that these tests break is valid', () => {
  expect(validateTemplate(handWritten().template, validationInputOf(RECORD)).findings).toEqual([]);
});

describe('is caught, and repaired to give the same Bundles as the whole template:', () => {
  it.each([
    [
      'a unit without a guard',
      'unguarded-unit',
      ({ weight }) => {
        weight.optionalFields['valueQuantity.unit'] = 'kg';
      },
    ],
    ['a missing generateUUID', 'unknown-generated-value', ({ weight }) => weight.extraLogics.shift()],
    [
      "a Patient's id under another name",
      'unknown-generated-value',
      ({ patient }) => {
        patient.extraLogics[0].output = ['[patient_existing_id]'];
      },
    ],
    ['an output too few', 'wrong-output-count', ({ weight }) => weight.extraLogics[1].output.pop()],
    ['an output lost from the middle', 'wrong-output-count', ({ weight }) => weight.extraLogics[1].output.splice(1, 1)],
    ['an output too many', 'wrong-output-count', ({ weight }) => weight.extraLogics[2].output.push('[spare]')],
    [
      'five inputs for six, without the first',
      'wrong-input-count',
      ({ patient }) => patient.extraLogics[0].input.shift(),
    ],
    ['five inputs for six, without the last', 'wrong-input-count', ({ patient }) => patient.extraLogics[0].input.pop()],
    [
      'a trailing slash on a system',
      'wrong-system',
      ({ weight }) => {
        weight.requiredFields['code.coding.0.system'] += '/';
      },
    ],
    [
      'a label for a system',
      'wrong-system',
      ({ weight }) => {
        weight.requiredFields['code.coding.0.system'] = 'LOINC';
      },
    ],
    [
      'a misspelt field',
      'misspelt-field',
      ({ weight }) => {
        weight.extraLogics[1].input = ['[berat_bdan]'];
      },
    ],
    [
      'a misspelt function',
      'unknown-function',
      ({ weight }) => {
        weight.extraLogics[2].type = 'addValueIfNotEmtpy';
      },
    ],
    [
      'a misspelt generated value',
      'unknown-generated-value',
      ({ weight }) => {
        weight.optionalFields['valueQuantity.value'] = '[generated/wieght_value]';
      },
    ],
    [
      'a misspelt path',
      'unknown-path',
      ({ patient }) => move(patient, 'optionalFields', 'birthDate', 'optionalFields', 'birthdate'),
    ],
    [
      'a misspelt reference',
      'unknown-reference',
      ({ weight }) => {
        weight.references.subject.reference = 'urn:uuid:pateint';
      },
    ],
    [
      'a measurement in requiredFields',
      'required-field-empty',
      ({ weight }) => move(weight, 'optionalFields', 'valueQuantity.value', 'requiredFields'),
    ],
    [
      'a subject without the NIK',
      'untraceable-subject',
      ({ weight }) => delete weight.optionalFields['subject.identifier.value'],
    ],
    ['no meta.source', 'missing-source', ({ weight }) => delete weight.requiredFields['meta.source']],
    ['no status', 'missing-element', ({ weight }) => delete weight.requiredFields.status],
    [
      'no subject',
      'missing-element',
      ({ weight }) => {
        delete weight.references;
        delete weight.optionalFields['subject.identifier.value'];
      },
    ],
  ])('%s', (_, code, damage) => {
    const template = broken(damage);
    expect(errorsOf(template)).toContain(code);
    const repair = repairUntilValid(template, validationInputOf(RECORD));
    expect(codesOf(repair.validation.findings, 'error')).toEqual([]);
    expect(bundlesOf(repair.template)).toMatchObject(bundlesOf(handWritten().template));
    expect(repair.template.resources.filter((resource) => template.resources.includes(resource))).toHaveLength(1);
  });
});

describe('is caught and repaired:', () => {
  const repaired = (template, record, code) => {
    expect(errorsOf(template, record)).toContain(code);
    const repair = repairUntilValid(template, validationInputOf(record));
    expect(codesOf(repair.validation.findings, 'error')).toEqual([]);
    return converterOf(repair.template);
  };

  it('a numeric handler on a field of words', () => {
    const record = { ...RECORD, berat_badan: 'Normal' };
    const template = broken(({ weight }) => {
      weight.requiredFields['code.coding.0.code'] = '11881-0';
    });
    const [observation] = repaired(template, record, 'handler-mismatch')(record).all('Observation');
    expect([observation.valueString, observation.valueQuantity, observation.dataAbsentReason]).toEqual([
      'Normal',
      undefined,
      undefined,
    ]);
  });

  it('a numeric handler on a vital sign of words, which can hold no text', () => {
    const record = { ...RECORD, berat_badan: 'Normal' };
    const [observation] = repaired(handWritten().template, record, 'handler-mismatch')(record).all('Observation');
    expect(observation.dataAbsentReason.text).toBe('Normal');
  });

  it('a vital sign without its category', () => {
    const template = broken(({ weight }) => {
      for (const part of ['system', 'code']) delete weight.requiredFields[`category.0.coding.0.${part}`];
    });
    expect(repaired(template, RECORD, 'missing-element')(RECORD).all('Observation')[0].category[0].coding[0].code).toBe(
      'vital-signs',
    );
  });

  it.each([
    ['8480-6', 120],
    ['8462-4', 80],
  ])('120/80 read as one number under %s', (code, value) => {
    const record = { ...RECORD, berat_badan: '120/80' };
    const template = broken(({ weight }) => {
      weight.requiredFields['code.coding.0.code'] = code;
    });
    expect(repaired(template, record, 'unsplit-blood-pressure')(record).coded(code)[0].valueQuantity.value).toBe(value);
  });

  it('a subject that is skipped when its keyField is empty', () => {
    const template = broken(({ patient }) => {
      patient.keyField = '[nik]';
    });
    const convert = repaired(template, RECORD, 'missing-element');
    expect(convert(RECORD).all('Observation')).toHaveLength(1);
    expect(convert({ ...RECORD, nik: '' }).findings.at(-1).code).toBe('empty-bundle');
  });

  it('an element that R4 requires in optionalFields', () => {
    const record = { ...RECORD, status: 'final' };
    const template = broken(({ weight }) => {
      delete weight.requiredFields.status;
      weight.optionalFields.status = '[status]';
    });
    expect(repaired(template, record, 'missing-element')(RECORD).findings).toMatchObject([
      { code: 'required-field-empty', field: 'status' },
    ]);
  });

  it('a static fault that hides another, in two cycles', () => {
    const template = broken(({ weight }) => {
      weight.extraLogics.shift();
      delete weight.requiredFields.status;
    });
    expect(repairUntilValid(template, validationInputOf(RECORD))).toMatchObject({
      cycles: 2,
      validation: { ok: true },
    });
  });
});

describe('is caught, and left for a person:', () => {
  it.each([
    [
      'a LOINC code that does not exist',
      'wrong-code',
      ({ weight }) => {
        weight.requiredFields['code.coding.0.code'] = '29463-8';
      },
    ],
    [
      'a function that does not exist',
      'unknown-function',
      ({ weight }) => {
        weight.extraLogics[2].type = 'mapFetalPosition';
      },
    ],
    [
      'a reference to a resource that was never written',
      'unknown-reference',
      ({ weight }) => {
        weight.references.encounter = { reference: 'urn:uuid:visit' };
      },
    ],
    [
      'five inputs for six, without the name',
      'wrong-input-count',
      ({ patient }) => patient.extraLogics[0].input.splice(2, 1),
    ],
    [
      "another person's NIK on the subject",
      'wrong-subject',
      ({ weight }) => {
        weight.optionalFields['subject.identifier.value'] = '[nama]';
      },
    ],
  ])('%s', (_, code, damage) => {
    const template = broken(damage);
    const repair = repairUntilValid(template, validationInputOf(RECORD));
    expect(codesOf(repair.validation.findings, 'error')[0]).toBe(code);
    expect(repair.template).toBe(template);
  });

  it('what two cycles do not reach', () => {
    const template = broken(({ weight }) => {
      weight.extraLogics[2].type = 'addValueIfNotEmtpy';
      weight.extraLogics[2].output.push('[spare]');
      delete weight.requiredFields.status;
    });
    const { cycles, validation } = repairUntilValid(template, validationInputOf(RECORD));
    expect([cycles, codesOf(validation.findings, 'error')]).toEqual([2, ['missing-element']]);
  });
});

describe('is a warning:', () => {
  const warningsOf = (template, record) =>
    codesOf(validateTemplate(template, validationInputOf(record)).findings, 'warning');

  it('a field that never made it into the template', () => {
    expect(warningsOf(handWritten().template, { ...RECORD, suhu: 36.5 })).toEqual(['unmapped-field']);
  });

  it('a baby without its link to the mother', () => {
    const baby = {
      resourceType: 'Patient',
      fullUrl: 'urn:uuid:baby',
      optionalFields: { 'name.0.text': '[nama_bayi]' },
    };
    expect(
      warningsOf(
        broken(({ template }) => template.resources.push(baby)),
        { ...RECORD, nama_bayi: 'Laras' },
      ),
    ).toEqual(['unlinked-baby']);
  });
});
