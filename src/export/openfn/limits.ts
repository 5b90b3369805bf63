import { unique } from '../../collections.js';
import { error, type Finding, warning } from '../../finding.js';
import { BUILT_IN_FUNCTIONS } from '../../functions/table.js';
import type { ValueObject } from '../../input/value.js';
import { listOf, textOf } from '../../input/value.js';
import { builtInStandards } from '../../targets/standards.js';
import { DEFAULT_TARGET, findTarget } from '../../targets/targets.js';
import type { Program } from '../../template/program.js';
import { listSome, quote } from '../../wording.js';
import { codeReadings } from './systems-read.js';

const USE_RUN = 'Where that matters, send the records with fhirloom run.';

/** What a template does in `run`, and cannot do in an exported job. */
export function checkLimits(program: Program, settings: ValueObject, unsettled: readonly string[]): Finding[] {
  const title = findTarget(program.template.target)?.server?.title;
  return [
    ...projectFunctions(program),
    ...openSystems(program, settings),
    ...recordChecks(program),
    ...(title === undefined ? [...patientSearches(program), ...merges(program)] : [noCorrections(title)]),
    ...panels(program),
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

function noCorrections(title: string): Finding {
  const message =
    `The upload only adds to ${title}. It fails on a record that was sent before, changes no Patient, and closes no ` +
    'episode, so the next episode of the same type is held.';
  return warning({ code: 'target-not-exported', message, fix: USE_RUN });
}

function panels({ resources }: Program): Finding[] {
  const message =
    'Post all rows of a panel together, as one list. A row that comes alone replaces what the others gave.';
  return resources
    .filter(({ definition }) => definition.joinsRecords)
    .map(({ name }) => warning({ code: 'panel-not-joined', message, fix: USE_RUN }, { resource: name }));
}

function openSystems(program: Program, settings: ValueObject): Finding[] {
  const message =
    "The record names the code's system. Of HL7's own code systems a job holds only those with a label, so it " +
    'sends a code of any other without checking that it exists.';
  const open = codeReadings(program, settings).filter(({ system }) => system === undefined);
  return unique(open.map(({ call }) => call.owner.name)).map((resource) =>
    warning({ code: 'terminology-not-exported', message, fix: USE_RUN }, { resource }),
  );
}

/** A job's checker knows R4 and the profiles that come with fhirloom. */
function recordChecks({ template, resources }: Program): Finding[] {
  const { target, registry } = builtInStandards(template.target ?? DEFAULT_TARGET);
  return resources
    .filter(({ definition }) => definition.checkEachRecord)
    .flatMap(({ name, assignments }) => {
      const claimed = assignments.flatMap(({ path, operand }) =>
        path.startsWith('meta.profile') && operand.kind === 'constant' ? listOf(operand.value).map(textOf) : [],
      );
      const lacking = [
        ...claimed.filter((url) => !registry.profile(url)),
        ...(target.rules ? [`the rules of the target ${target.name} that no profile states`] : []),
      ];
      if (lacking.length === 0) return [];
      const message =
        `The job checks this resource for each record, but not against ${lacking.join(' or ')}. ` +
        'A record that fails only there is left for the server to refuse.';
      return warning({ code: 'check-not-exported', message, fix: USE_RUN }, { resource: name });
    });
}

function placeholder(setting: string): Finding {
  const message = `The setting ${quote(setting)} has no real value yet. The job converts, but uploads nothing.`;
  const fix = 'Give it under "settings" in fhirloom.json, and export again.';
  return warning({ code: 'unsettled-setting', message, fix });
}
