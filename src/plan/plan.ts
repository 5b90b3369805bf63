import type { Dictionary } from '../dictionary/dictionary.js';
import { error, isError } from '../finding.js';
import { FORM_ID_FIELDS } from '../input/record.js';
import type { Sample } from '../input/records.js';
import { inAllowedUnits } from './allowed-units.js';
import { splitBloodPressure } from './blood-pressure.js';
import { reportContradictions } from './contradictions.js';
import { crossWithSamples } from './entries.js';
import { planEpisodes } from './episodes.js';
import { mapField } from './fields.js';
import { planIdentity } from './identity.js';
import type { Mapping } from './mapping.js';
import { fieldNotation, generalNotation, planNotation, planTimezone } from './notation.js';
import { asPatchEntry } from './patches.js';
import { type Conventions, Planning } from './planning.js';
import { placeInVisits } from './profiles.js';
import { pairQuantityColumns } from './quantity-columns.js';
import type { Answers } from './question.js';
import { labelRepeats } from './repeats.js';
import { planResources } from './resources.js';
import { adoptStrays } from './stray-fields.js';
import { placeSubjects } from './subjects.js';
import { labelVisits, settleVisits } from './visits.js';

/** Types, codes and places every field. A Question without an answer takes its default, so the mapping is always whole. */
export function planMapping(
  dictionary: Dictionary,
  samples: readonly Sample[],
  conventions: Conventions,
  answers: Answers = new Map(),
): Mapping {
  const planning = new Planning(dictionary, conventions, answers);
  const { entries, ignored } = crossWithSamples(dictionary, samples, planning);
  const visits = adoptStrays(labelVisits(labelRepeats(entries.map(asPatchEntry))), planning);
  const placed = settleVisits(placeSubjects(visits, planning), planning);
  const fields = pairQuantityColumns(placed, planning)
    .flatMap((entry) => splitBloodPressure(entry, placed, planning))
    .flatMap((entry) => mapField(entry, planning) ?? []);

  const timezone = planTimezone(fields, planning);
  const general = generalNotation(planning);
  for (const field of fields) {
    reportContradictions(field, { timezone, notation: { ...general, ...fieldNotation(field, general) } }, planning);
  }
  const identity = planIdentity(planning);
  const episodes = planEpisodes(fields, planning);
  const resources = placeInVisits(planResources(fields, episodes, planning), planning).map((resource) =>
    inAllowedUnits(resource, planning),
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
    timezone,
    notation: planNotation(fields, general),
    defaults: planning.defaults,
    identity,
    episodes,
    resources,
    ignored: ignored.filter(({ field }) => !fields.some((mapped) => mapped.field === field)),
    formIds: FORM_ID_FIELDS.filter((field) => samples.some(({ record }) => record.has(field))),
    fromReference: [...planning.fromReference],
    questions: [...planning.questions.values()],
    findings: findings.sort((a, b) => (a.row ?? Number.MAX_SAFE_INTEGER) - (b.row ?? Number.MAX_SAFE_INTEGER)),
  };
}
