import { toRecord } from '../../src/input/record.js';
import { NIK, PLAIN } from './forms.js';

export const RECORD = { _uuid: 'r1', nik: NIK, nama: 'Sari Contoh', lahir: '1995-07-05', berat_badan: '52.5' };

export const validationInputOf = (...records) => ({
  ...PLAIN,
  samples: records.map((record, at) => ({ record: toRecord(record), place: { record: at + 1 } })),
});

/** A valid template as a person writes one, for tests that break one thing in it. */
export function handWritten() {
  const patient = {
    resourceType: 'Patient',
    fullUrl: 'urn:uuid:patient',
    extraLogics: [
      {
        type: 'getPatientIdWithFuzzyLogic',
        input: ['', '[nik]', '[nama]', '[lahir]', 'female', ''],
        output: ['[patient_res_id]'],
      },
      { type: 'recordSource', input: [''], output: ['[source]'] },
    ],
    requiredFields: { id: '[generated/patient_res_id]', 'meta.source': '[generated/source]' },
    optionalFields: {
      'identifier.0.system': 'https://fhir.kemkes.go.id/id/nik',
      'identifier.0.value': '[nik]',
      'name.0.text': '[nama]',
      birthDate: '[lahir]',
    },
  };
  const weight = {
    resourceType: 'Observation',
    fullUrl: 'urn:uuid:weight',
    extraLogics: [
      { type: 'generateUUID', output: ['[obs_id]'] },
      {
        type: 'handleNumericValueOrDataAbsentReason',
        input: ['[berat_badan]'],
        output: ['[weight_value]', '[weight_absent_system]', '[weight_absent_code]', '[weight_absent_display]'],
      },
      { type: 'addValueIfNotEmpty', input: ['[generated/weight_value]', 'kg'], output: ['[weight_unit]'] },
      {
        type: 'addValueIfNotEmpty',
        input: ['[generated/weight_value]', 'http://unitsofmeasure.org'],
        output: ['[weight_unit_system]'],
      },
    ],
    requiredFields: {
      id: '[generated/obs_id]',
      'meta.source': '[generated/source]',
      status: 'final',
      'category.0.coding.0.system': 'http://terminology.hl7.org/CodeSystem/observation-category',
      'category.0.coding.0.code': 'vital-signs',
      effectiveDateTime: '2024-03-05',
      'code.coding.0.system': 'http://loinc.org',
      'code.coding.0.code': '29463-7',
    },
    optionalFields: {
      'subject.identifier.value': '[nik]',
      'valueQuantity.value': '[generated/weight_value]',
      'valueQuantity.unit': '[generated/weight_unit]',
      'valueQuantity.system': '[generated/weight_unit_system]',
      'valueQuantity.code': '[generated/weight_unit]',
      'dataAbsentReason.coding.0.system': '[generated/weight_absent_system]',
      'dataAbsentReason.coding.0.code': '[generated/weight_absent_code]',
      'dataAbsentReason.coding.0.display': '[generated/weight_absent_display]',
    },
    references: { subject: { reference: 'urn:uuid:patient' } },
  };
  return { patient, weight, template: { name: 'form', resources: [patient, weight] } };
}

/** Moves a field of a resource to another section, or gives it another key. */
export function move(resource, from, key, to, newKey = key) {
  const value = resource[from][key];
  delete resource[from][key];
  resource[to][newKey] = value;
}
