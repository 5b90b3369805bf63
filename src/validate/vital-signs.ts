import { relatedProfile } from '../fhir/check/related-vital-signs.js';
import { SNOMED_CT } from '../fhir/terminology/systems.js';
import { vitalSignProfiles } from '../fhir/vital-signs.js';
import { type Finding, warning } from '../finding.js';
import type { ProgramResource } from '../template/program.js';
import { constantAt } from '../template/trace.js';
import { writtenCodes } from './terminology.js';

/** R4 wants a vital sign's own LOINC code. Only the dictionary may give a code, so the lack of it is a warning. */
export function checkVitalSignCode(resource: ProgramResource): Finding[] {
  const [system, code = ''] = ['system', 'code'].map((part) => constantAt(resource, `code.coding.0.${part}`));
  const profile = resource.type === 'Observation' && system === SNOMED_CT && relatedProfile({ system, code });
  if (!profile || vitalSignProfiles(writtenCodes(resource)).length > 0) return [];
  const message = `SNOMED CT ${code} is a vital sign, which check and HL7's validator hold to ${profile}.`;
  const fix = "Give the row that profile's LOINC code.";
  return [warning({ code: 'vital-sign-without-loinc', message, fix }, { resource: resource.name, path: 'code' })];
}
