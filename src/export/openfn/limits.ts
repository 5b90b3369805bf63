import { unique } from '../../collections.js';
import { UCUM } from '../../fhir/terminology/systems.js';
import { error, type Finding, warning } from '../../finding.js';
import { BUILT_IN_FUNCTIONS } from '../../functions/table.js';
import { findTarget } from '../../targets/targets.js';
import type { Program, ProgramResource } from '../../template/program.js';
import { listSome, quote } from '../../wording.js';
import type { TerminologyUse } from './terminology-uses.js';

const USE_RUN = 'Where that matters, send the records with fhirloom run.';

/** What a template does in `run`, and cannot do in an exported job. */
export function checkLimits(
  program: Program,
  uses: readonly TerminologyUse[],
  unsettled: readonly string[],
): Finding[] {
  return [
    ...projectFunctions(program),
    ...uses.flatMap(openTerminology),
    ...patientSearches(program),
    ...merges(program),
    ...serverSteps(program),
    ...tableSteps(program),
    ...unsettled.map(placeholder),
  ];
}

function projectFunctions({ resources }: Program): Finding[] {
  return resources.flatMap(({ name, calls }) => {
    const own = calls.filter((call) => call.function && !BUILT_IN_FUNCTIONS.has(call.type));
    return unique(own.map(({ type }) => type)).map((type) => {
      const message = `${quote(type)} is a function of the project, whose code cannot be exported.`;
      const fix =
        'Use a built-in function, or work out the value in a step before the conversion and read it as a field.';
      return error({ code: 'function-not-exported', message, fix }, { resource: name });
    });
  });
}

function openTerminology({ call, input, value }: TerminologyUse): Finding | [] {
  if (value !== undefined && (input === 'unit' || value !== UCUM)) return [];
  const needs = value === undefined ? `takes its ${input} from the record` : 'checks any UCUM code';
  const message = `${call.type} ${needs}, and a job holds only the units and codes that the template names.`;
  const fix = value === undefined ? `Give the ${input} as a constant.` : "List the field's units as its options.";
  return error({ code: 'terminology-not-exported', message, fix }, { resource: call.owner.name });
}

function patientSearches({ resources }: Program): Finding[] {
  const message =
    'getPatientIdWithFuzzyLogic searches no server in OpenFn. As in convert, it gives the known id or derives one, ' +
    'so a patient whom the server holds under another id is created a second time.';
  return resources
    .filter(({ calls }) => calls.some(({ type }) => type === 'getPatientIdWithFuzzyLogic'))
    .map(({ name }) => warning({ code: 'lookup-not-exported', message, fix: USE_RUN }, { resource: name }));
}

function merges({ resources }: Program): Finding[] {
  const names = resources.filter(({ definition }) => definition.mergeWithExistingData).map(({ name }) => name);
  if (names.length === 0) return [];
  const message =
    `mergeWithExistingData has no effect in OpenFn (${listSome(names)}). Each upload replaces the resource that has ` +
    'the same id, with whatever others have added to it, and finds none that has another id.';
  return [warning({ code: 'merge-not-exported', message, fix: USE_RUN })];
}

function serverSteps({ template }: Program): Finding[] {
  const title = findTarget(template.target)?.server?.title;
  if (title === undefined) return [];
  const message =
    `The upload gets no token from ${title} and looks up no Patient there. It posts convert's Bundle, with the ` +
    `Patients in it and with fhirloom's ids, and ${title} takes neither.`;
  const fix = `Upload to a FHIR server or a mediator of your own, or send to ${title} with fhirloom run.`;
  return [warning({ code: 'target-not-exported', message, fix })];
}

function tableSteps({ resources }: Program): Finding[] {
  const limits: [applies: (resource: ProgramResource) => unknown, code: string, message: string][] = [
    [
      ({ definition }) => definition.joinsRecords,
      'panel-not-joined',
      'Post all rows of a panel together, as one list. A row that comes alone replaces what the others gave.',
    ],
    [
      ({ definition }) => definition.checkEachRecord,
      'check-not-exported',
      'A job holds no checker, so a record that makes this resource invalid is left for the server to refuse.',
    ],
  ];
  return limits.flatMap(([applies, code, message]) =>
    resources.filter(applies).map(({ name }) => warning({ code, message, fix: USE_RUN }, { resource: name })),
  );
}

function placeholder(setting: string): Finding {
  const message = `The setting ${quote(setting)} has no real value yet. The job converts, but uploads nothing.`;
  const fix = 'Give it under "settings" in fhirloom.json, and export again.';
  return warning({ code: 'unsettled-setting', message, fix });
}
