import { groupBy, remember } from '../collections.js';
import { explainsAbsence } from '../convert/fates.js';
import { subjectElement } from '../fhir/resource-types.js';
import { error, type Finding } from '../finding.js';
import { findMissing } from '../functions/absence.js';
import { readFinding } from '../functions/meanings.js';
import type { Notation } from '../input/notation.js';
import type { SourceRecord } from '../input/record.js';
import type { Value } from '../input/value.js';
import { isBlank, listOf, textOf } from '../input/value.js';
import { saysNothingFound } from '../input/yes-no.js';
import { conditionsOn, evaluateOperand } from '../template/conditions.js';
import type { Call, Operand, ProgramResource } from '../template/program.js';
import { type Flow, flowsOf } from '../template/trace.js';
import { quote } from '../wording.js';
import { agrees } from './agreement.js';
import type { CheckedEntry } from './bundle.js';
import { findValues } from './find-values.js';
import { asWritten } from './local-time.js';

/** Functions that may rightly hold a value back. */
const GUARDS = ['addValueIfNotEmpty', 'addValueIfEmpty', 'firstNotEmpty', 'keepUnreadText', 'flagOrDetail'];

const given = (operand: Operand | undefined): Value => (operand?.kind === 'constant' ? operand.value : undefined);

export interface ValueChecker {
  check(record: SourceRecord, entries: readonly CheckedEntry[], conversionFindings: readonly Finding[]): Finding[];
  /** The fields whose answers `check` looks for in a resource. */
  fieldsHeldBy(source: ProgramResource): string[];
}

/** Layer 6: each value of a record is at its own path, or the conversion has said why it is not. */
export function valueChecker(notationOf: (field: string) => Notation, timezone: string): ValueChecker {
  const flowCache = new Map<ProgramResource, Map<string, [Flow, ...Flow[]]>>();
  const flowsByField = (source: ProgramResource): Map<string, [Flow, ...Flow[]]> =>
    remember(flowCache, source, () => {
      // Layer 4 sees to the subject.
      const subject = subjectElement(source.type)?.key;
      const flows = flowsOf(source).filter(({ assignment }) => assignment.steps[0]?.key !== subject);
      return groupBy(flows, ({ field }) => field);
    });
  // Derived records bring the same pair again and again.
  const lastAgreed = new Map<Flow, [answer: Value, found: unknown]>();
  const isAgreed = (answer: Value, found: unknown, flow: Flow): boolean => {
    const last = lastAgreed.get(flow);
    if (last && last[0] === answer && last[1] === found) return true;
    if (!agrees(answer, asWritten(found, answer, flow, timezone), flow, notationOf(flow.field))) return false;
    lastAgreed.set(flow, [answer, found]);
    return true;
  };
  const check: ValueChecker['check'] = (record, entries, conversionFindings) => {
    const said = conversionFindings.filter(explainsAbsence);
    const excused = new Set(said.map(({ field }) => field));
    const leftOut = new Set(
      said.flatMap(({ field, resource, path }) =>
        field === undefined && path ? `${resource} ${path.split('.')[0]}` : [],
      ),
    );
    return entries.flatMap(({ source, resource, read }) =>
      [...flowsByField(source)].flatMap(([field, flows]) => {
        const answer = read ? read(field) : record.get(field);
        const holds = (condition: Operand): boolean =>
          !isBlank(evaluateOperand(condition, read ?? ((name) => record.get(name)), notationOf));
        const mayWithhold = ({ type, inputs: [, second, third] }: Call, via: readonly Call[]): boolean => {
          if (type === 'unlessMissing') return findMissing(answer, listOf(given(second))) !== undefined;
          // Of rows that take turns, only one has a value.
          if (type === 'firstNotEmpty' && conditionsOn(via).length > 0) return false;
          if (type === 'asFinding') return !readFinding(answer, given(second), listOf(given(third))).value;
          return GUARDS.includes(type) || (type === 'unlessNo' && saysNothingFound(answer));
        };
        const direct = flows.find(
          ({ via }) => !via.some((call) => mayWithhold(call, via)) && conditionsOn(via).every(holds),
        );
        if (!direct || isBlank(answer) || excused.has(field)) return [];
        if (leftOut.has(`${source.name} ${direct.assignment.steps[0]?.key}`)) return [];
        const foundBy = (flow: Flow): unknown[] => findValues(flow.assignment, resource, source);
        const holdsAnswer = (flow: Flow): boolean => foundBy(flow).some((found) => isAgreed(answer, found, flow));
        if (flows.some(holdsAnswer)) return [];
        const [found] = foundBy(direct);
        // Only separators are no choice.
        if (found === undefined && source.forEach && !/[^\s,;|]/.test(textOf(answer))) return [];
        const outcome = found === undefined ? 'is missing from the Bundle' : `came out as ${quote(String(found))}`;
        const problem = { code: 'value-mismatch', message: `${quote(textOf(answer))} ${outcome}.` };
        return error(problem, { field, resource: source.name, path: direct.assignment.path });
      }),
    );
  };
  return { check, fieldsHeldBy: (source) => [...flowsByField(source).keys()] };
}
