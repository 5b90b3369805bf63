import type { Dictionary } from '../dictionary/dictionary.js';
import { IGNORE, SKIP } from '../dictionary/dictionary.js';
import { expressionFields } from '../dictionary/row.js';
import { error, isError } from '../finding.js';
import { FORM_ID_FIELDS } from '../input/record.js';
import type { Sample } from '../input/record-file.js';
import { quote } from '../wording.js';
import { inAllowedUnits } from './build/allowed-units.js';
import { reportDoubts } from './build/doubts.js';
import { planEpisodes } from './build/episodes.js';
import { planIdentity } from './build/identity.js';
import { fillsPanels, planKey, withSharing } from './build/keys.js';
import { placeInVisits } from './build/profiles.js';
import { planResources } from './build/resources.js';
import { keyFromSamples, planItemKeys } from './build/sample-keys.js';
import { fitToTarget } from './build/target-needs.js';
import { reportContradictions } from './infer/contradictions.js';
import { inferFields } from './infer/infer.js';
import { planLanguage } from './infer/language.js';
import { fieldNotation, generalNotation, planNotation, planTimezone } from './infer/notation.js';
import { placeOwnQuestions } from './infer/own-questions.js';
import { chooseResourceType } from './infer/resource-type.js';
import { matchSamples } from './infer/samples.js';
import type { Mapping } from './mapping.js';
import type { Conventions } from './planning.js';
import { Planning } from './planning.js';
import type { Answers } from './question.js';

/** Types, codes and places every field. A Question without an answer takes its default, so the mapping is always whole. */
export function planMapping(
  dictionary: Dictionary,
  samples: readonly Sample[],
  conventions: Conventions,
  answers: Answers = new Map(),
): Mapping {
  const planning = new Planning(
    dictionary,
    conventions,
    answers,
    planLanguage(dictionary, samples, conventions.locale),
  );
  if (conventions.locale !== undefined && planning.language.isForeign) {
    const message = `fhirloom has no words in the language ${quote(conventions.locale)}, so it reads only English, and withholds what it cannot.`;
    planning.warn(undefined, {
      code: 'unknown-language',
      message,
      fix: 'Say what the answers mean in the columns "options" and "missing".',
    });
  }
  const { rows: matched, unlisted, sampled } = matchSamples(dictionary, samples, planning);
  const rows = placeOwnQuestions(
    matched.map((row) => chooseResourceType(row, planning)),
    planning,
  );
  const fields = inferFields(
    rows.filter(({ resourceType }) => resourceType !== IGNORE && resourceType !== SKIP),
    planning,
  );
  const isRead = (field: string): boolean =>
    rows.some((row) => expressionFields(row).some(([, named]) => named === field));
  const ignored = rows.flatMap(({ key, resourceType, source }) => {
    // Beside a value, a field may only name its row.
    const isName = source.field !== '' && (source.value !== undefined || resourceType === SKIP);
    const field = isName ? source.field : key;
    return (resourceType === IGNORE || isName) && !isRead(field) ? { field, rule: 'dictionary' as const } : [];
  });
  const timezone = planTimezone(fields, planning);
  const general = generalNotation(planning);
  for (const field of fields) {
    reportContradictions(
      field,
      { timezone, language: planning.language.tag, notation: { ...general, ...fieldNotation(field, general) } },
      planning,
    );
  }
  const identity = planIdentity(planning);
  const episodes = planEpisodes(fields, planning);
  const planned = fitToTarget(placeInVisits(planResources(fields, episodes, planning), planning), rows, planning);
  const formIds = FORM_ID_FIELDS.filter((field) => samples.some(({ record }) => record.has(field)));
  const key =
    planKey(rows, planned, formIds, planning) ??
    (fillsPanels(planned) ? undefined : keyFromSamples(rows, planned, sampled, planning));
  reportDoubts(planned, rows, planning);
  const resources = planned.map((resource) =>
    withSharing(inAllowedUnits(resource, planning), planned, key?.use ? undefined : key, planning),
  );
  const findings = [...dictionary.findings, ...planning.findings];
  if (resources.length === 0 && !findings.some(isError)) {
    findings.push(
      error({ code: 'nothing-mapped', message: 'No row maps its field to a resource.' }, { file: dictionary.file }),
    );
  }
  return {
    name: conventions.name,
    target: conventions.standards.target.name,
    standards: conventions.standards,
    requirements: planning.requirements,
    timezone,
    language: planning.language,
    notation: planNotation(fields, general),
    defaults: planning.defaults,
    identity,
    key,
    itemKeys: planItemKeys(planned, samples),
    skips: rows.flatMap(({ resourceType, when }) => (resourceType === SKIP && when) || []),
    episodes,
    resources,
    ignored: [...ignored, ...unlisted].filter(({ field }) => !fields.some((mapped) => mapped.field === field)),
    formIds,
    fromReference: [...planning.fromReference],
    questions: [...planning.questions.values()],
    findings: findings.sort((a, b) => (a.row ?? Number.MAX_SAFE_INTEGER) - (b.row ?? Number.MAX_SAFE_INTEGER)),
  };
}
