import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import { ownCodeKey } from '../../fhir/resource-types.js';
import { saysOther } from '../../functions/meanings.js';
import { ANY_OTHER } from '../../functions/options.js';
import { mentions } from '../../input/names.js';
import { inferred, revise } from '../basis.js';
import type { Planning } from '../planning.js';
import { type InferredField, wordingOf } from '../row.js';

/** Words that name a diagnosis, an allergy, a medicine or a procedure may also deny one. */

/** These are about the patient, and an answer on their code says what is so. */
export const FINDING_TYPES = [
  'Condition',
  'AllergyIntolerance',
  'Procedure',
  'Immunization',
  'MedicationStatement',
  'MedicationRequest',
  'MedicationAdministration',
  'ServiceRequest',
];

/** Says what a row's words may be about besides today's finding, and still be sent. */
export function readStances(field: InferredField, { words }: Planning): InferredField {
  const { resourceType, path, form, coding, entry } = field;
  const isName = new RegExp(`^${ownCodeKey(resourceType)}(\\.text|\\.coding\\.\\d+)?$`).test(path);
  if (!FINDING_TYPES.includes(resourceType) || !isName || form === 'presence' || isConstantRow(field)) return field;
  // `*=Other` would put that word in the place of an answer that names something.
  const options = (field.options ?? []).filter(
    ({ answer, code, display = '' }) => answer !== ANY_OTHER || code || !saysOther(display),
  );
  const kept = {
    yes: coding !== undefined,
    well: resourceType !== 'Condition' && resourceType !== 'AllergyIntolerance',
    // An allergy of the past is one today, and a column of history holds nothing else.
    past: resourceType === 'AllergyIntolerance' || mentions(wordingOf(entry), words.fields.past),
    code: Boolean(coding ?? entry.system ?? entry.systemField) || options.some(({ answer }) => answer === ANY_OTHER),
  };
  const stancesKept = (['yes', 'well', 'past', 'code'] as const).filter((stance) => kept[stance]);
  const basis =
    field.basis.answers ??
    inferred('An answer that denies, or that is about the past or a relative, makes no resource.');
  return revise(field, { stancesKept, options: options.length > 0 ? options : undefined }, { answers: basis });
}
