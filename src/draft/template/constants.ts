import { groupBy } from '../../collections.js';
import { withoutIndexes } from '../../fhir/paths.js';
import { conditionsOn, describeCondition } from '../../template/conditions.js';
import type { Assignment, ProgramResource } from '../../template/program.js';
import { fieldsBehind } from '../../template/trace.js';
import { quote } from '../../wording.js';
import { elementOf, type RecoveredRow, writtenPath } from './cells.js';
import { type FieldSource, fixedAt, fixedText, originsOf } from './sources.js';
import { isUsual } from './usual.js';

/** The rows for a resource's constants, and the constants that no row can state. */
export interface RecoveredConstants {
  rows: RecoveredRow[];
  lost: string[];
}

interface Constant {
  assignment: Assignment;
  source: FieldSource;
}

const topOf = ({ path }: Assignment): string | undefined => path.split('.')[0];

/** A row's constant is sent beside the other values of its element. One that waits for another field says more. */
function followsItsElement({ assignment, source }: Constant, resource: ProgramResource): boolean {
  const around = resource.assignments.filter((other) => other !== assignment && topOf(other) === topOf(assignment));
  const known = fieldsBehind([...around.map(({ operand }) => operand), ...conditionsOn(source.via)]);
  const guard = assignment.operand.producer?.call;
  return guard?.type !== 'addValueIfNotEmpty' || fieldsBehind(guard.inputs).every((field) => known.includes(field));
}

/** A coding is one row, of which the code is the value. */
function rowElement({ assignment, source }: Constant): string {
  const [coding] = /^.*\.coding\.\d+/.exec(assignment.path) ?? [];
  if (coding) return coding;
  const isCoding = assignment.steps.at(-2)?.type.code === 'Coding';
  return isCoding ? elementOf(assignment, source) : assignment.path;
}

function constantRow(resource: ProgramResource, element: string, parts: [Constant, ...Constant[]]): RecoveredRow[] {
  const part = (key: string): string | undefined =>
    parts.find(({ assignment }) => assignment.path === `${element}.${key}`)?.source.value;
  const [{ source, assignment }] = parts;
  const value = assignment.path === element ? source.value : part('code');
  if (!value || value.includes('${')) return [];
  const { cells, holds } = writtenPath(resource, element.replace(/\.coding\.0$/, ''));
  const stated = { resource: resource.type, ...cells, value, code_system: part('system'), display: part('display') };
  return [{ ...source, value, cells: stated, holds, doubts: assignment.problem ? [assignment.problem.message] : [] }];
}

/** `open` are the assignments that no other row stands for. */
export function recoverConstants(resource: ProgramResource, open: readonly Assignment[]): RecoveredConstants {
  // `generate` tells an Observation's category by its code, unless only the text says what is observed.
  const hasFixedCode = fixedAt(resource, 'code.coding.0.code') && !open.some(({ path }) => path === 'code.text');
  const comesBack = (path: string, text: string): boolean =>
    isUsual(`${resource.type}.${withoutIndexes(path)}`, text) &&
    (Boolean(hasFixedCode) || !/^Observation\.category\..*code$/.test(`${resource.type}.${path}`));
  const lost: string[] = [];
  const constants = open.flatMap((assignment) => {
    const { path, operand } = assignment;
    const [origins, text] = [originsOf(operand, resource), fixedText(operand)];
    const found = origins.flatMap((source) => (source.isConstant ? { assignment, source } : []));
    if (origins.length > 0 && found.every((constant) => followsItsElement(constant, resource))) return found;
    if (text === undefined) lost.push(path);
    else if (!comesBack(path, text)) lost.push(`${path} = ${quote(text)}`);
    return [];
  });
  const whenOf = ({ source }: Constant): string =>
    conditionsOn(source.via)
      .map((it) => describeCondition(it))
      .join();
  const groups = [...groupBy(constants, (constant) => `${rowElement(constant)}\n${whenOf(constant)}`).values()];
  const isNews = (it: Constant): boolean => whenOf(it) !== '' || !comesBack(it.assignment.path, it.source.value ?? '');
  const stated = constants.filter(isNews).map(rowElement);
  // Once a row states a part of a concept, `generate` adds no other.
  const isBesideStated = (it: Constant): boolean =>
    it.assignment.path.endsWith('.text') && stated.includes(it.assignment.path.replace(/text$/, 'coding.0'));
  const rows = groups
    .filter(
      (parts) =>
        parts.some((it) => isNews(it) || isBesideStated(it)) && !/extension\.\d+\.url$/.test(parts[0].assignment.path),
    )
    .flatMap((parts) => {
      const made = constantRow(resource, rowElement(parts[0]), parts);
      if (made.length === 0) lost.push(...parts.map((it) => `${it.assignment.path} = ${quote(it.source.value ?? '')}`));
      return made;
    });
  return { rows, lost };
}
