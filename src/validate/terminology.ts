import type { Coding } from '../fhir/structure.js';
import { codeProblem, systemProblem } from '../fhir/terminology/codes.js';
import { error, type Finding, type Problem } from '../finding.js';
import { indexOptions } from '../functions/options.js';
import { textOf } from '../input/value.js';
import type { ProgramResource } from '../template/program.js';
import { constantAt } from '../template/trace.js';

export function codingProblem(coding: Coding): Problem | undefined {
  return systemProblem(coding.system) ?? codeProblem(coding);
}

/** Layer 5 on the codes that a template spells out, also those that no sample brings into a Bundle. */
export function checkWrittenCodes(resource: ProgramResource): Finding[] {
  const inFields = resource.assignments.flatMap(({ path, steps, operand }) => {
    const isSystem = steps.at(-1)?.key === 'system' && steps.at(-1)?.type.code === 'uri';
    if (!isSystem || operand.kind !== 'constant' || textOf(operand.value) === '') return [];
    const [system, code] = [textOf(operand.value), constantAt(resource, path.replace(/system$/, 'code'))];
    return {
      path: path.replace(/\.system$/, ''),
      problem: code ? codingProblem({ system, code }) : systemProblem(system),
    };
  });
  const inTables = resource.calls.flatMap(({ function: definition, inputs }, position) => {
    const table = inputs[definition?.inputs.indexOf('options') ?? -1];
    const options = table?.kind === 'constant' ? indexOptions(table.value).options : [];
    return options.flatMap(({ system, code }) =>
      system && code ? { path: `extraLogics.${position}`, problem: codingProblem({ system, code }) } : [],
    );
  });
  return [...inFields, ...inTables].flatMap(({ path, problem }) =>
    problem ? error(problem, { resource: resource.name, path }) : [],
  );
}
