import { IGNORE } from '../../dictionary/dictionary.js';
import { constantIn, isConstantRow } from '../../dictionary/formulas/value-text.js';
import { withoutIndexes } from '../../fhir/paths.js';
import { listSome } from '../../wording.js';
import { inferred, revise } from '../basis.js';
import type { Planning } from '../planning.js';
import { isContextReference, type PlanRow, topElement } from '../row.js';

const RESPONSE = 'QuestionnaireResponse';

const isAnswer = (row: PlanRow): boolean =>
  !isConstantRow(row) && /^((item\.)*(item|answer(\..*)?))?$/i.test(withoutIndexes(row.path));

/** Choices without codes go as text, and not as a concept that has no coding. */
function valuePath({ type, options, system, code }: PlanRow): string {
  const hasCodes = options.some((option) => option.code) || (system !== undefined && code === undefined);
  return (type === 'coded' || type === 'multi-select') && !hasCodes ? 'valueString' : '';
}

/** A target that takes answers only to its own Questionnaires gets a form's own questions as Observations. */
export function placeOwnQuestions(rows: readonly PlanRow[], planning: Planning): readonly PlanRow[] {
  const { questionnaireBase: base } = planning.requirements;
  const responses = rows.filter(({ resourceType }) => resourceType === RESPONSE);
  if (base === undefined || responses.length === 0) return rows;
  const isKnown = responses.some(
    (row) => topElement(row) === 'questionnaire' && (constantIn(row)?.startsWith(base) ?? true),
  );
  // An uncoded risk factor that a default has put there is no item of the target's Questionnaire.
  const own = responses.filter(({ resources }) => !isKnown || !resources.includes(RESPONSE));
  const answers = own.filter(isAnswer);
  const others = own.filter((row) => !answers.includes(row) && !isContextReference(row));
  const stated = answers.filter(({ resources }) => resources.includes(RESPONSE));
  const first = stated[0] ?? others[0];
  const reason = 'The target takes a QuestionnaireResponse only for one of its own Questionnaires';
  if (first) {
    const fates = [
      stated.length > 0 &&
        `each answer is sent as an Observation, with its question as the text of the code: ${listSome(stated.map(({ field }) => field))}`,
      others.length > 0 && `the rows on ${listSome(others.map(({ path }) => path))} are not sent`,
    ];
    planning.warn(first, {
      code: 'own-questions',
      message: `${reason}. So ${fates.filter(Boolean).join('; and ')}.`,
      fix: `Give each question a code and the resource Observation, or add a row on questionnaire with a URL in ${base}.`,
    });
  }
  const basis = { resource: inferred(`${reason}.`) };
  return rows.map((row) => {
    if (!own.includes(row)) return row;
    if (others.includes(row)) return revise(row, { resourceType: IGNORE }, basis);
    return revise(
      row,
      { resourceType: 'Observation', path: answers.includes(row) ? valuePath(row) : row.path, instance: undefined },
      basis,
    );
  });
}
