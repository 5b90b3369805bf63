import type { Entry } from '../convert/converter.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { visitElements } from '../fhir/elements.js';
import type { Coding } from '../fhir/structure.js';
import { systemProblem } from '../fhir/terminology/codes.js';
import type { Terminology } from '../fhir/terminology/terminology.js';
import { error, type Finding, type Place, warning } from '../finding.js';
import { indexOptions } from '../functions/options.js';
import { textOf } from '../input/value.js';
import type { ProgramResource } from '../template/program.js';
import { constantAt, onceForEach } from '../template/trace.js';

export function judgeCoding(terminology: Terminology, coding: Coding, place: Place = {}): Finding[] {
  const { problem, severity } = terminology.judge(coding);
  return problem ? [(severity === 'warning' ? warning : error)(problem, place)] : [];
}

/** Judges a dictionary's codes at their rows, after asking the terminology server about them all at once. */
export async function judgeDictionary(
  { file, rows, isPublished }: Dictionary,
  terminology: Terminology,
): Promise<Finding[]> {
  const codings = rows.flatMap((row) =>
    [row, ...row.options].flatMap(({ system, code, display }) =>
      system && code
        ? {
            coding: { system, code, display },
            place: { file, ...(row.sheet && { sheet: row.sheet }), row: row.row, field: row.field },
          }
        : [],
    ),
  );
  const ofServer = await terminology.prefetch(codings.map(({ coding }) => coding));
  const findings = codings.flatMap(({ coding, place }) => judgeCoding(terminology, coding, place));
  return [
    ...ofServer,
    ...findings.map((finding): Finding => (isPublished ? { ...finding, severity: 'warning' } : finding)),
  ];
}

type Written = Omit<Coding, 'code'> & { code?: string; path: string };

/** Each system that a resource spells out, with the code and the display beside it. */
const writtenSystems = onceForEach((resource: ProgramResource): readonly Written[] => {
  const inFields = resource.assignments.flatMap(({ path, steps, operand }) => {
    const isSystem = steps.at(-1)?.key === 'system' && steps.at(-1)?.type.code === 'uri';
    if (!isSystem || operand.kind !== 'constant' || textOf(operand.value) === '') return [];
    const [code, display] = ['code', 'display'].map(
      (part) => constantAt(resource, path.replace(/system$/, part)) || undefined,
    );
    return { path: path.replace(/\.system$/, ''), system: textOf(operand.value), code, display };
  });
  const inTables = resource.calls.flatMap(({ function: definition, inputs }, position) => {
    const table = inputs[definition?.inputs.indexOf('options') ?? -1];
    const options = table?.kind === 'constant' ? indexOptions(table.value).options : [];
    return options.flatMap(({ system, code, display }) =>
      system && code ? { path: `extraLogics.${position}`, system, code, display } : [],
    );
  });
  return [...inFields, ...inTables];
});

export function writtenCodes(resource: ProgramResource): Coding[] {
  return writtenSystems(resource).flatMap(({ system, code, display }) => (code ? { system, code, display } : []));
}

/** Layer 5 on the codes that a template spells out, also those that no sample brings into a Bundle. */
export function checkWrittenCodes(resource: ProgramResource, terminology: Terminology): Finding[] {
  return writtenSystems(resource).flatMap(({ path, system, code, display }) => {
    const place = { resource: resource.name, path };
    if (code) return judgeCoding(terminology, { system, code, display }, place);
    const problem = systemProblem(system);
    return problem ? error(problem, place) : [];
  });
}

/** The codes that the record itself supplies. */
export function recordedCodes({ source, json }: Entry): Coding[] {
  const codings: Coding[] = [];
  if (!source.calls.some(({ type }) => type === 'parseCode' || type === 'parseCoding')) return codings;
  visitElements(JSON.parse(json), (value, typeCode) => {
    const coding = value as Coding;
    if (typeCode === 'Coding' && coding.system && coding.code) codings.push(coding);
  });
  return codings;
}
