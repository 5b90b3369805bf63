import { unique } from '../../collections.js';
import { call } from '../../dictionary/formulas/formula.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import { ownCodeKey } from '../../fhir/resource-types.js';
import { ANY_OTHER } from '../../functions/options.js';
import { mentions } from '../../input/names.js';
import { WORDS } from '../../locales/words.js';
import { inferred, revise } from '../basis.js';
import { closestByName } from '../name-similarity.js';
import type { Planning } from '../planning.js';
import { type InferredField, type PlanRow, wordingOf } from '../row.js';
import { mayShareResource } from './position.js';

/** Words that name a diagnosis, an allergy, a medicine or a procedure may also deny one. */

/** These are about the patient, and an answer on their code says what is so. */
const FINDING_TYPES = [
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
  const { resourceType, path, form, coding, entry, options = [] } = field;
  const isName = new RegExp(`^${ownCodeKey(resourceType)}(\\.text|\\.coding\\.\\d+)?$`).test(path);
  if (!FINDING_TYPES.includes(resourceType) || !isName || form === 'presence' || isConstantRow(field)) return field;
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
  return revise(field, { stancesKept }, { answers: basis });
}

const isOnCode = ({ resourceType, path }: PlanRow, rest: string): boolean =>
  new RegExp(`^(${ownCodeKey(resourceType)}${rest})${rest.includes('text') ? '' : '?'}$`, 'i').test(path);

/** "Other (specify)" beside a list names what the list lacks, so it is not the text of a code that was chosen. */
export function separateOtherTexts(rows: readonly PlanRow[]): PlanRow[] {
  return rows.flatMap((row) => {
    const isOther =
      isOnCode(row, '\\.text') && !row.instance && !row.value && mentions(wordingOf(row), WORDS.fields.other);
    if (!isOther || !FINDING_TYPES.includes(row.resourceType)) return row;
    const lists = rows.filter(
      (other) =>
        mayShareResource(row, other) &&
        other.visit === row.visit &&
        isOnCode(other, '(\\.coding.*)?') &&
        other.options.some(({ code }) => code),
    );
    const list =
      closestByName(
        row.field,
        lists.map((it) => [it] as const),
      )?.[0] ??
      lists.findLast((it) => it.row < row.row) ??
      lists[0];
    if (!list) return row;
    const apart = revise(
      row,
      { instance: row.key },
      { instance: inferred(`It names what the options of ${list.key} lack, so it is a resource of its own.`) },
    );
    if (list.type === 'multi-select' || row.when) return apart;
    // Without a code, it is the text of the list's own resource.
    const names = list.options.flatMap(({ answer, code, display }) => (code ? [answer, code, display ?? answer] : []));
    const formula = call('isOneOf', { field: list.key }, ...unique(names).map((constant) => ({ constant })));
    const text = `\${${list.key}} has a code`;
    return [
      { ...row, when: { text: `not(${text})`, formula: call('noneHolds', formula) } },
      { ...apart, when: { text, formula } },
    ];
  });
}
