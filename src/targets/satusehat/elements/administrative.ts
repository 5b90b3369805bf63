import { LOINC, SNOMED_CT } from '../../../fhir/terminology/systems.js';
import { hl7, KFA, SYS_IDS } from '../systems.js';
import { ENCOUNTER, ONLY_KEMKES, ORGANIZATION, PATIENT, PRACTITIONER, type TypeRules } from './type-rules.js';

const CLAIMS = ['Claim', 'Invoice'];

/** Places, staff and money. */
export const ADMINISTRATIVE: Record<string, TypeRules> = {
  Account: {
    required: ['name', 'servicePeriod.start', 'servicePeriod.end', 'coverage', 'owner'],
    references: { subject: PATIENT },
  },
  ChargeItem: {
    systems: { 'performer.function': [SNOMED_CT] },
    references: { subject: PATIENT, context: ENCOUNTER, 'performer.actor': PRACTITIONER },
  },
  Claim: {
    systems: { 'item.productOrService': [KFA] },
    references: { enterer: PRACTITIONER, provider: ORGANIZATION, 'payee.party': ORGANIZATION },
  },
  ClaimResponse: {
    systems: {
      subType: ONLY_KEMKES,
      'adjudication.category': [SNOMED_CT, LOINC, `${SYS_IDS}administrative-area`],
      'item.adjudication.category': [hl7('adjudication')],
    },
    references: { requestor: ORGANIZATION },
  },
  Coverage: { required: ['payor.display'] },
  CoverageEligibilityResponse: { systems: { 'insurance.item.benefit.type': [hl7('benefit-type')] } },
  Invoice: { systems: { 'lineItem.priceComponent.code': [KFA] }, references: { subject: PATIENT } },
  Location: {
    systems: {
      operationalStatus: [hl7('v2-0116')],
      type: [hl7('v3-RoleCode')],
      physicalType: [hl7('location-physical-type')],
      'extension.valueCodeableConcept': ONLY_KEMKES,
    },
  },
  Organization: { systems: { type: [hl7('organization-type')], 'contact.purpose': [hl7('contactentity-type')] } },
  PaymentNotice: {
    systems: { paymentStatus: [hl7('paymentstatus'), hl7('payment-status')] },
    references: { request: CLAIMS, response: ['ClaimResponse'], payee: ORGANIZATION, provider: ORGANIZATION },
  },
  PaymentReconciliation: {
    systems: { 'detail.type': [hl7('payment-type')] },
    references: { requestor: ORGANIZATION, 'detail.request': CLAIMS, 'detail.response': ['ClaimResponse'] },
  },
  PractitionerRole: {
    required: ['practitioner', 'organization', 'code'],
    systems: { code: [SNOMED_CT], specialty: [SNOMED_CT] },
  },
};
