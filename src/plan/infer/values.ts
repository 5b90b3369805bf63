import { sole, unique } from '../../collections.js';
import { readCode } from '../../dictionary/damaged-codes.js';
import type { WrittenFormula } from '../../dictionary/formulas/formula.js';
import { call } from '../../dictionary/formulas/formula.js';
import { constantIn } from '../../dictionary/formulas/value-text.js';
import { codeSystemAt, requiredConcepts } from '../../fhir/definitions.js';
import type { PathStep } from '../../fhir/paths.js';
import { readElement } from '../../fhir/read-element.js';
import type { Coding } from '../../fhir/structure.js';
import { loincDisplay } from '../../fhir/terminology/measures.js';
import { canonicalSystem } from '../../fhir/terminology/systems.js';
import type { Problem } from '../../finding.js';
import { COMPOUND_READERS } from '../../functions/compounds.js';
import { readQuantity } from '../../functions/readings.js';
import { didYouMean } from '../../input/names.js';
import type { Reading } from '../../input/value.js';
import { isReferenceLeaf } from '../../template/assignments.js';
import { DEFAULT_TIMEZONE } from '../../template/schema.js';
import { listSome, quote } from '../../wording.js';
import { isCompound } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { InferredField, PlanRow } from '../row.js';
import { conceptNamed } from './binding.js';
import { takesMoment } from './field-type.js';

/** Text may lack a part and still be true. A part of an identifier, a code, a date or a number is another one. */
function fitValue({ steps, form, entry }: InferredField, value: WrittenFormula): WrittenFormula {
  const { formula } = value;
  if (!('call' in formula) || formula.call !== 'fillText') return value;
  const leaf = steps.at(-1);
  const [before, day, between, time, after, more] = formula.inputs;
  const texts = [before, between, after].map((part) => (part && 'constant' in part ? part.constant : undefined));
  if (takesMoment(leaf?.type.code) && day && time && !more && /^,[ T]+,$/.test(texts.join()))
    return { ...value, formula: call('joinDateAndTime', day, time) };
  const isProse =
    form === 'primitive' &&
    ['string', 'markdown', 'xhtml'].includes(leaf?.type.code ?? '') &&
    !['value', 'reference'].includes(leaf?.key ?? '');
  return isProse || (form === 'concept' && !entry.system && !entry.systemField && entry.options.length === 0)
    ? value
    : { ...value, formula: { ...formula, call: 'fillWhole' } };
}

/** Reads a row's `value` for its element. A constant that the element cannot hold is an error. */
export function readValueCell(field: InferredField, planning: Planning): InferredField | undefined {
  const { value, form, steps, entry } = field;
  const text = constantIn(field);
  if (text === undefined) return value ? { ...field, value: fitValue(field, value) } : field;
  const isCoded = form === 'concept' || form === 'coding';
  const concept = isCoded ? readConcept(entry, steps, planning) : undefined;
  const problem = concept ? concept.problem : constantProblem(text, field);
  if (problem) planning.fail(entry, problem);
  return problem ? undefined : { ...field, concept: concept?.value };
}

function constantProblem(text: string, { form, steps, entry }: InferredField): Problem | undefined {
  const settings = { timezone: DEFAULT_TIMEZONE, notation: { decimalMark: 'point' as const } };
  if (isReferenceLeaf(steps) && !/^(https?:\/\/\S+\/)?[A-Z][A-Za-z]+\/[\w.-]+$/.test(text))
    return {
      code: 'invalid-constant',
      message: `In "value": ${quote(text)} is not a reference.`,
      fix: 'Write it as Organization/123.',
    };
  const isPlain = form === 'primitive' && steps.at(-1)?.type.code !== 'xhtml';
  const { problem } = isCompound(form)
    ? COMPOUND_READERS[form](text, settings)
    : form === 'quantity'
      ? readQuantity(text, entry.unit ?? '', 'point')
      : isPlain
        ? readElement(text, steps, settings)
        : { problem: undefined };
  return problem && { ...problem, code: 'invalid-constant', message: `In "value": ${problem.message}` };
}

/** The concept of a constant on a coded element: in the system that the row names, or else in the element's binding. */
export function readConcept(row: PlanRow, steps: readonly PathStep[], planning: Planning): Reading<Coding> {
  const { registry } = planning.conventions.standards;
  const text = constantIn(row) ?? '';
  const [label = '', ...rest] = text.split('|').map((part) => part.trim());
  const named = rest.length > 0 ? canonicalSystem(label) : undefined;
  const [written = '', name = row.code === undefined ? row.display : undefined] = named ? rest : [text];
  const element = steps.findLast(({ key }) => key !== 'coding')?.element;
  const url =
    steps.at(-1)?.index && steps.at(-1)?.key === 'coding' && (named ?? row.system)
      ? undefined
      : element?.binding?.valueSet;
  const required = url === undefined ? undefined : element && requiredConcepts(element);
  const bound = required ?? (url === undefined ? undefined : registry.expand(url));
  const systems = unique(
    (url === undefined ? [] : (registry.definition('ValueSet', url)?.compose?.include ?? [])).flatMap(
      ({ system }) => system ?? [],
    ),
  );
  const given = named ?? row.system;
  const listed = conceptNamed(bound?.filter(({ system }) => system === (given ?? system)) ?? [], written);
  const system = listed?.system ?? (required ? undefined : (given ?? (bound ? undefined : sole(systems))));
  if (system === undefined) {
    const codes = (bound ?? []).map(({ code }) => code);
    const otherwise = required
      ? `Use one of ${listSome(codes, 12)}.`
      : 'Give its code_system, or end the path in .text to send it as text.';
    const message = `In "value": ${quote(written)} is not a code that R4 lists for this element.`;
    return { problem: { code: 'code-not-allowed', message, fix: didYouMean(written, codes) ?? otherwise } };
  }
  const { code, problem } = listed ? { code: listed.code, problem: undefined } : readCode(system, written);
  const display = name ?? codeSystemAt(system)?.[code] ?? loincDisplay(code);
  return problem ? { problem } : { value: { system, code, ...(display && { display }) } };
}
