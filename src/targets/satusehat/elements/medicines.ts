import { ICD_10, SNOMED_CT, UCUM } from '../../../fhir/terminology/systems.js';
import { ATC, hl7, KFA } from '../systems.js';
import { ENCOUNTER, ONLY_KEMKES, PATIENT, PRACTITIONER, type TypeRules } from './type-rules.js';

/** A dose is measured, or counted in tablets and bottles. */
const AMOUNTS = [UCUM, hl7('v3-orderableDrugForm'), SNOMED_CT];

const DOSAGE: TypeRules['systems'] = {
  'dosageInstruction.additionalInstruction': [SNOMED_CT],
  'dosageInstruction.timing.code': [hl7('v3-GTSAbbreviation')],
  'dosageInstruction.site': [SNOMED_CT],
  'dosageInstruction.route': [ATC],
  'dosageInstruction.doseAndRate.type': [hl7('dose-rate-type')],
  'dosageInstruction.doseAndRate.doseQuantity': AMOUNTS,
};

export const MEDICINES: Record<string, TypeRules> = {
  Medication: {
    usual: ['status', 'form', 'extension'],
    systems: {
      code: [KFA, SNOMED_CT],
      form: ONLY_KEMKES,
      'extension.valueCodeableConcept': ONLY_KEMKES,
      'ingredient.itemCodeableConcept': [KFA],
      'ingredient.strength.numerator': AMOUNTS,
      'ingredient.strength.denominator': AMOUNTS,
    },
  },
  MedicationAdministration: {
    usual: ['context', 'performer'],
    systems: {
      category: [hl7('medication-admin-category')],
      medicationCodeableConcept: [KFA],
      reasonCode: [hl7('reason-medication-given')],
      'dosage.site': [SNOMED_CT],
      'dosage.route': [ATC],
      'dosage.method': [SNOMED_CT],
      'dosage.dose': AMOUNTS,
      'dosage.rateRatio.numerator': [UCUM],
      'dosage.rateRatio.denominator': [UCUM],
    },
    references: {
      partOf: ['MedicationAdministration'],
      subject: PATIENT,
      context: ENCOUNTER,
      'performer.actor': PRACTITIONER,
      reasonReference: ['Condition', 'Observation'],
    },
    unenforced: ['partOf'],
  },
  MedicationDispense: {
    required: ['identifier', 'medicationReference', 'subject', 'context'],
    usual: ['performer', 'authorizingPrescription'],
    systems: {
      ...DOSAGE,
      category: ['http://terminology.hl7.org/fhir/CodeSystem/medicationdispense-category'],
      quantity: AMOUNTS,
      daysSupply: [UCUM],
      'substitution.type': [hl7('v3-substanceAdminSubstitution')],
      'substitution.reason': [hl7('v3-ActReason')],
    },
    references: { context: ENCOUNTER, 'performer.actor': PRACTITIONER, 'substitution.responsibleParty': PRACTITIONER },
  },
  MedicationRequest: {
    required: ['identifier', 'medicationReference', 'encounter', 'authoredOn', 'requester'],
    usual: ['dispenseRequest.performer'],
    systems: {
      ...DOSAGE,
      category: [hl7('medicationrequest-category')],
      reasonCode: [ICD_10],
      courseOfTherapyType: [hl7('medicationrequest-course-of-therapy')],
      'dosageInstruction.method': [SNOMED_CT],
      'dispenseRequest.quantity': AMOUNTS,
      'dispenseRequest.initialFill.duration': [UCUM],
      'dispenseRequest.dispenseInterval': [UCUM],
      'dispenseRequest.expectedSupplyDuration': [UCUM],
    },
  },
  MedicationStatement: {
    required: ['context', 'informationSource'],
    usual: ['dateAsserted'],
    systems: {
      category: [hl7('medication-statement-category')],
      medicationCodeableConcept: [KFA, SNOMED_CT],
      'dosage.site': [SNOMED_CT],
    },
    references: { context: ENCOUNTER },
  },
};
