import { IGNORE } from '../../dictionary/dictionary.js';
import { CVX, ICD_10 } from '../../fhir/terminology/systems.js';
import { mentions } from '../../input/names.js';
import { WORDS } from '../../locales/words.js';
import { inferred, revise } from '../basis.js';
import type { Planning } from '../planning.js';
import type { PlanRow } from '../row.js';
import { wordingOf } from '../row.js';

const TYPE_BY_SYSTEM: Record<string, string> = { [ICD_10]: 'Condition', [CVX]: 'Immunization' };

/** Gives a row its one resource type, or `IGNORE`. */
export function chooseResourceType(row: PlanRow, planning: Planning): PlanRow {
  const { resources, system, code, group = '' } = row;
  const isUncodedRisk =
    system === undefined &&
    !(row.value ?? row.refersTo ?? row.systemField) &&
    row.options.every((option) => option.code === undefined) &&
    resources.every((type) => type === 'Observation' || type === 'Condition') &&
    mentions(`${wordingOf(row)} ${group}`, WORDS.fields.risk);
  if (isUncodedRisk && planning.defaults['uncoded-risk-factors'] === 'questionnaire-response') {
    const resource = inferred(
      'A risk factor without a code is an item of a QuestionnaireResponse (uncoded-risk-factors).',
    );
    return revise(row, { resourceType: 'QuestionnaireResponse', path: '' }, { resource });
  }
  const [first, second] = resources;
  const isNote = first === 'Condition' && code !== undefined && row.type === 'text' && /^(code)?$/.test(row.path);
  if (first !== undefined && second === undefined && !isNote) return { ...row, resourceType: first };
  const bySystem = TYPE_BY_SYSTEM[system ?? ''] ?? (code === undefined ? IGNORE : 'Observation');
  const open = second ? resources : ['Observation', 'Condition', 'Procedure', 'Immunization', IGNORE];
  const { answer: type, basis } = planning.ask(row.source, {
    kind: 'resource-type',
    question: isNote
      ? 'Is any text in this field a diagnosis, or only a note?'
      : 'Which resource does this field become?',
    candidates: isNote ? ['Condition', 'Observation'] : open,
    default: first ?? bySystem,
    why: first ? 'The dictionary names it first.' : 'It follows from the code system; without a code, nothing is sent.',
  });
  if (first === undefined) {
    const message = `The row names no resource, so the field ${type === IGNORE ? 'is not sent' : `goes to the resource ${type}`}.`;
    planning.warn(row, { code: 'missing-resource', message, fix: 'Name a resource, or write "ignore".' });
  }
  return revise(
    row,
    { resourceType: type, path: first === undefined || type === first ? row.path : '' },
    { resource: basis },
  );
}
