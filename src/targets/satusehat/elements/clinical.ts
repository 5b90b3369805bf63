import { CVX, ICD_10, LOINC, SNOMED_CT, UCUM } from '../../../fhir/terminology/systems.js';
import { hl7, ICD_9_CM, KFA, SYS_IDS } from '../systems.js';
import { ONLY_KEMKES, PATIENT, PRACTITIONER, type TypeRules } from './type-rules.js';

const WHO_ANC = 'http://fhir.org/guides/who/anc-cds/CodeSystem/anc-custom-codes';
const SNOMED = [SNOMED_CT];
const INTERPRETATIONS = [hl7('v3-ObservationInterpretation'), SNOMED_CT, LOINC];

/** The visit, and what was found, done and planned in it. */
export const CLINICAL: Record<string, TypeRules> = {
  AllergyIntolerance: {
    required: ['code.coding', 'encounter', 'recorder'],
    usual: ['category', 'recordedDate'],
    systems: { code: [SNOMED_CT, KFA] },
    references: { recorder: PRACTITIONER },
  },
  CarePlan: {
    required: ['title', 'description', 'encounter', 'author'],
    usual: ['category', 'created'],
    systems: { category: SNOMED },
    references: { subject: PATIENT, author: PRACTITIONER },
  },
  ClinicalImpression: {
    usual: ['prognosisCodeableConcept'],
    systems: {
      code: SNOMED,
      'investigation.code': SNOMED,
      'finding.itemCodeableConcept': [ICD_10],
      prognosisCodeableConcept: SNOMED,
    },
    references: { subject: PATIENT },
  },
  Composition: {
    systems: {
      type: [LOINC],
      category: [LOINC],
      'section.code': [LOINC],
      'section.section.code': [LOINC],
      'event.code': SNOMED,
    },
    references: { 'attester.party': PRACTITIONER, 'event.detail': PRACTITIONER },
    unenforced: ['section.code', 'attester.party'],
  },
  Condition: {
    required: ['code.coding'],
    usual: ['clinicalStatus', 'category'],
    systems: {
      code: [ICD_10, SNOMED_CT],
      category: [hl7('condition-category')],
      bodySite: SNOMED,
      'evidence.code': [ICD_10, SNOMED_CT],
      'stage.summary': SNOMED,
      'stage.type': SNOMED,
      onsetAge: [UCUM],
    },
    references: { recorder: PRACTITIONER, 'stage.assessment': ['ClinicalImpression'] },
    unenforced: ['category'],
  },
  DiagnosticReport: {
    required: ['subject', 'encounter', 'performer', 'result', 'basedOn'],
    usual: ['specimen', 'effectiveDateTime', 'issued'],
    systems: { code: [LOINC], category: [hl7('v2-0074')], conclusionCode: INTERPRETATIONS },
    references: { performer: PRACTITIONER, basedOn: ['ServiceRequest'] },
  },
  DocumentReference: { required: ['date'] },
  Encounter: {
    usual: ['participant.type'],
    systems: {
      'classHistory.class': [hl7('v3-ActCode')],
      serviceType: [hl7('service-type')],
      length: [UCUM],
      reasonCode: [ICD_10, SNOMED_CT],
      'diagnosis.use': [hl7('diagnosis-role')],
      'hospitalization.admitSource': [hl7('admit-source')],
      'hospitalization.reAdmission': [hl7('v2-0092')],
      'hospitalization.dietPreference': [hl7('diet')],
      'hospitalization.specialArrangement': [hl7('encounter-special-arrangements')],
      'hospitalization.dischargeDisposition': [hl7('discharge-disposition')],
      'location.extension.extension.valueCodeableConcept': ONLY_KEMKES,
    },
    unenforced: ['serviceType'],
  },
  EpisodeOfCare: {
    usual: ['period', 'statusHistory'],
    systems: { type: [hl7('episodeofcare-type')], 'diagnosis.role': [hl7('diagnosis-role')] },
  },
  FamilyMemberHistory: {
    systems: { relationship: [hl7('v3-RoleCode'), SNOMED_CT], 'condition.code': SNOMED, 'condition.outcome': SNOMED },
  },
  Goal: {
    systems: {
      achievementStatus: [hl7('goal-achievement')],
      category: [hl7('goal-category')],
      description: SNOMED,
      outcomeCode: SNOMED,
      'target.measure': [LOINC],
      'target.detailCodeableConcept': SNOMED,
      'target.detailQuantity': [UCUM],
      'target.detailRatio.numerator': [UCUM],
      'target.detailRatio.denominator': [UCUM],
      'target.dueDuration': [UCUM],
    },
    references: { subject: PATIENT, expressedBy: PRACTITIONER, addresses: ['Condition'] },
  },
  ImagingStudy: { required: ['identifier', 'modality', 'basedOn'] },
  Immunization: {
    required: ['vaccineCode.coding', 'primarySource', 'encounter', 'recorded', 'performer'],
    usual: ['location', 'reasonCode', 'performer.function', 'protocolApplied.doseNumberPositiveInt'],
    systems: {
      vaccineCode: [KFA, CVX],
      statusReason: [hl7('v3-ActReason'), SNOMED_CT],
      reportOrigin: [hl7('immunization-origin')],
      reasonCode: SNOMED,
      fundingSource: [hl7('immunization-funding-source')],
      'performer.function': [hl7('v2-0443')],
    },
  },
  NutritionOrder: { systems: { foodPreferenceModifier: [hl7('diet')], excludeFoodModifier: SNOMED } },
  Observation: {
    required: ['code.coding'],
    usual: ['category', 'effectiveDateTime', 'issued'],
    systems: {
      category: [hl7('observation-category')],
      code: [LOINC, SNOMED_CT, WHO_ANC],
      valueCodeableConcept: [LOINC, SNOMED_CT, ICD_10],
      interpretation: INTERPRETATIONS,
      bodySite: SNOMED,
      method: SNOMED,
      'component.code': [LOINC, SNOMED_CT],
      'component.valueCodeableConcept': [LOINC, SNOMED_CT],
    },
    references: { performer: PRACTITIONER, hasMember: ['Observation', 'QuestionnaireResponse'] },
  },
  Procedure: {
    required: ['code.coding'],
    usual: ['category'],
    systems: { category: SNOMED, code: [ICD_9_CM, SNOMED_CT], bodySite: SNOMED, reasonCode: [ICD_10] },
    references: { 'performer.actor': PRACTITIONER, usedReference: ['Medication'] },
    unenforced: ['performer.actor'],
  },
  QuestionnaireResponse: {
    required: ['questionnaire', 'subject', 'encounter', 'author', 'source'],
    systems: { 'item.answer.valueCoding': [SNOMED_CT, LOINC, hl7('v3-ActCode')] },
    references: { subject: PATIENT },
  },
  RiskAssessment: {
    systems: { code: SNOMED, 'prediction.outcome': SNOMED, 'prediction.qualitativeRisk': [hl7('risk-probability')] },
    references: { subject: PATIENT, reasonReference: ['Condition'] },
  },
  ServiceRequest: {
    required: ['encounter'],
    usual: ['requester', 'performer', 'category', 'occurrenceDateTime'],
    systems: {
      category: SNOMED,
      code: [LOINC, SNOMED_CT, ICD_9_CM],
      orderDetail: [SNOMED_CT, KFA, `${SYS_IDS}ae-title`, 'http://dicom.nema.org/resources/ontology/DCM'],
      locationCode: [hl7('v3-RoleCode')],
      reasonCode: [ICD_10, ICD_9_CM, SNOMED_CT],
      bodySite: SNOMED,
    },
    references: { requester: PRACTITIONER, performer: PRACTITIONER },
    unenforced: ['requester', 'performer'],
  },
  Specimen: {
    usual: ['request'],
    systems: {
      type: SNOMED,
      'collection.method': SNOMED,
      'collection.bodySite': SNOMED,
      'collection.fastingStatusCodeableConcept': [hl7('v2-0916')],
      'container.type': SNOMED,
    },
  },
  VisionPrescription: {
    required: ['encounter'],
    systems: { 'lensSpecification.product': [hl7('ex-visionprescriptionproduct')] },
    references: { prescriber: PRACTITIONER },
  },
};
