/** The published rules whose path and words do not say enough for a breach to be derived from them. */
import { type Breach, holding, lacking } from './breach.js';

/** Where the list misspells a path, or names a choice or a slice. */
export const CORRECTED_PATHS: Record<number, string> = {
  10030: 'Medication.ingredient.itemCodeableConcept',
  10031: 'Medication.extension.valueCodeableConcept',
  10036: 'MedicationRequest.dosageInstruction.timing.repeat.periodUnit',
  10052: 'MedicationDispense.dosageInstruction.timing.repeat.periodUnit',
  10135: 'MedicationRequest.medicationReference',
  10138: 'MedicationDispense.medicationReference',
  10156: 'Immunization.occurrenceDateTime',
  10160: 'MedicationStatement.medicationCodeableConcept',
  10163: 'Location.extension.valueCodeableConcept',
  10164: 'Encounter.location.extension.extension.valueCodeableConcept',
  10165: 'Encounter.location.extension.extension.valueCodeableConcept',
  10236: 'Invoice.lineItem.chargeItemReference',
  10286: 'ClaimResponse.total.amount.currency',
  10309: 'Medication.batch.lotNumber',
  10392: 'MedicationDispense.performer.actor',
  10399: 'Procedure.performer.actor',
  10437: 'MedicationStatement.dosage.timing.repeat.periodUnit',
  10683: 'VisionPrescription.created',
  10853: 'Composition.section.section.code',
  10854: 'Composition.section.section.text.status',
};

const [MORNING, NOON] = ['2024-03-05T02:00:00+00:00', '2024-03-05T05:00:00+00:00'];
const GIVEN = { status: 'completed', primarySource: true, occurrenceDateTime: MORNING };
const REVERSED: Breach = {
  resource: { resourceType: 'Encounter', status: 'finished', period: { start: NOON, end: NOON } },
  at: 'Encounter.period.end',
};
const ID = 'urn:uuid:00000000-0000-4000-8000-000000000001';

function transaction(at: string, ...entries: object[]): Breach {
  const entry = entries.map((it) => ({
    resource: { resourceType: 'Patient' },
    request: { method: 'POST', url: 'Patient' },
    ...it,
  }));
  return { resource: { resourceType: 'Bundle', type: 'transaction', entry }, at };
}

/** Rules with a condition, a comparison or no element. */
export const STATED_BREACHES: Record<number, Breach[]> = {
  10121: [lacking('Encounter.period'), REVERSED],
  10173: [holding('Encounter.period.end', '2024-03-05'), REVERSED],
  10305: [lacking('Immunization.location', GIVEN)],
  10306: [lacking('Immunization.lotNumber', GIVEN)],
  10307: [lacking('Immunization.expirationDate', GIVEN), holding('Immunization.expirationDate', '2024-03-04', GIVEN)],
  10310: [holding('Medication.batch.expirationDate', 'soon')],
  10336: [lacking('Encounter.participant')],
  10450: [lacking('Immunization.protocolApplied', GIVEN)],
  10456: [
    lacking('Immunization.protocolApplied.doseNumberPositiveInt', GIVEN),
    holding('Immunization.protocolApplied.doseNumberPositiveInt', 0),
  ],
  10615: [holding('Procedure.usedReference', { reference: 'Device/1' })],
  20008: [holding('Observation.valueInteger', '1')],
  20011: [
    transaction('Bundle.entry.resource', { fullUrl: ID, resource: { resourceType: 'Bundle', type: 'collection' } }),
  ],
  20017: [transaction('Bundle.entry.fullUrl', { fullUrl: 'urn:oid:1.2.3' })],
  20018: [transaction('Bundle.entry.fullUrl', { fullUrl: 'http://example.org/fhir/Patient/1' })],
  20019: [transaction('Bundle.entry.fullUrl', { fullUrl: 'urn:uuid:1' })],
  20020: [transaction('Bundle', { fullUrl: ID }, { fullUrl: ID })],
  20021: [{ ...transaction('Bundle.entry.fullUrl', {}), isAbsence: true }],
};

export const NOT_CHECKED: { reason: string; rules: number[] }[] = [
  { reason: 'It depends on what the server holds', rules: [20002, 20007] },
  { reason: "It depends on the sender's credentials and rights", rules: [20003, 20004, 20009, 20010, 20015, 20016] },
  { reason: 'It is about the request, and not about a resource', rules: [20005, 20006, 20014] },
  { reason: 'It only reports that another entry has failed', rules: [20012, 20013] },
  { reason: 'It allows a reference to anything', rules: [10666, 10677, 10810, 10847, 10863] },
  { reason: 'R4 has no such element', rules: [10728, 10848] },
];
