import { unique } from '../../collections.js';
import { type Finding, isError } from '../../finding.js';
import { PURE_FUNCTIONS } from '../../functions/table.js';
import type { ValueObject } from '../../input/value.js';
import type { Project } from '../../project/project.js';
import { builtInStandards } from '../../targets/standards.js';
import { DEFAULT_TARGET, findTarget } from '../../targets/targets.js';
import { bindTemplate } from '../../template/bind.js';
import { checkProgram, stopsConversion } from '../../template/check.js';
import { unsettledSettings } from '../../template/placeholders.js';
import type { Program } from '../../template/program.js';
import type { Template } from '../../template/schema.js';
import { fieldsNamed, operandsWithin, recordOperands } from '../../template/trace.js';
import { convertJob } from './convert-job.js';
import { assigningUploadJob, FAILURE_JOB, uploadJob } from './jobs.js';
import { checkLimits } from './limits.js';
import type { JobMapping } from './sandbox/engine.js';
import type { JobServer } from './sandbox/upload/connection.js';
import { type Credential, JOB_FILES, localWorkflow, projectSpec } from './workflow.js';

export interface Export {
  /** Path → text. Absent when the template cannot be exported. */
  files?: ReadonlyMap<string, string>;
  findings: Finding[];
}

/** The files of an OpenFn project that converts with a template and uploads. */
export function exportToOpenFn(
  template: Template,
  environment: Project['environment'],
  credential: Credential,
): Export {
  const { functions, settings, notation } = environment;
  const program = bindTemplate(template, functions);
  // `checkLimits` says more of a setting that is not set.
  const faults = checkProgram(program, environment);
  const unsettled = unsettledSettings(program, settings);
  const findings = [
    ...faults.map((fault): Finding => (stopsConversion(fault) ? fault : { ...fault, severity: 'warning' })),
    ...checkLimits(program, settings, unsettled),
  ];
  if (findings.some(isError)) return { findings };
  const mapping = {
    template,
    settings: settingsRead(program, settings),
    notation,
    functions: functionsCalled(program),
    target: checkedTarget(template),
  };
  const server = jobServer(template);
  const files = new Map([
    ['project.yaml', projectSpec(template.name, credential)],
    ['workflow.json', localWorkflow(template.name)],
    [JOB_FILES.convert, convertJob(mapping, fieldsNamed(program))],
    [JOB_FILES.upload, server ? assigningUploadJob(server, unsettled) : uploadJob(unsettled)],
    [JOB_FILES.failure, FAILURE_JOB],
  ]);
  return { files, findings };
}

function functionsCalled({ resources }: Program): JobMapping['functions'] {
  const calls = resources.flatMap(({ calls }) => calls);
  return Object.fromEntries(calls.map((call) => [call.type, PURE_FUNCTIONS.has(call.function)]));
}

function checkedTarget({ target: name = DEFAULT_TARGET, resources }: Template): JobMapping['target'] {
  if (!resources.some(({ checkEachRecord }) => checkEachRecord)) return { name, definitions: [] };
  const { target, registry } = builtInStandards(name);
  const definitions = registry.loaded('StructureDefinition').map((definition) => JSON.stringify(definition));
  return { name, profileBase: target.profileBase, definitions };
}

function jobServer({ target = DEFAULT_TARGET, resources }: Template): JobServer | undefined {
  const server = findTarget(target)?.server;
  if (!server) return undefined;
  const { title, mediaType, neededForPatient, programmes, registeredTypes, ownSystemPrefix, token } = server;
  const mergedTypes = unique(
    resources.filter((it) => it.mergeWithExistingData).map(({ resourceType }) => resourceType),
  );
  return {
    target,
    title,
    mediaType,
    neededForPatient,
    programmes,
    registeredTypes,
    ownSystemPrefix,
    tokenPath: token.url(''),
    mergedTypes,
  };
}

/** The project's other settings are none of OpenFn's business. */
function settingsRead(program: Program, settings: ValueObject): ValueObject {
  const operands = [...program.resources.flatMap(operandsWithin), ...recordOperands(program)];
  const names = new Set(operands.flatMap((operand) => (operand.kind === 'setting' ? operand.name : [])));
  return Object.fromEntries(Object.entries(settings).filter(([name]) => names.has(name)));
}
