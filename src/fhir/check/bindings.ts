import { error, type Problem, warning } from '../../finding.js';
import { listSome, quote } from '../../wording.js';
import { isQuantity, type Member, requiredConcepts } from '../definitions.js';
import { valuesAt } from '../paths.js';
import { withoutVersion } from '../profiles/canonical.js';
import type { ConditionalBinding } from '../profiles/rules.js';
import { listedValueSet, some, type ValueSet, type Verdict } from '../profiles/value-sets.js';
import type { Coding, ElementType } from '../structure.js';
import { type Item, isJson } from './item.js';
import type { Run } from './run.js';

interface GivenCode {
  /** Absent for a primitive, and empty for a Coding that names none. */
  system?: string;
  code: string;
}

/** Nothing when a binding does not apply, as to the boolean of a choice or a Quantity without a unit. */
function codesOf(value: unknown, type: ElementType): GivenCode[] | undefined {
  const { code } = type;
  if (code === 'code' || code === 'string' || code === 'uri') return typeof value === 'string' ? [{ code: value }] : [];
  if (!isJson(value)) return undefined;
  if (code === 'CodeableConcept') return Array.isArray(value.coding) ? value.coding.flatMap(codeIn) : [];
  return code === 'Coding' || (isQuantity(type) && value.code !== undefined) ? codeIn(value) : undefined;
}

const codeIn = (coding: unknown): GivenCode[] =>
  isJson(coding) && typeof coding.code === 'string' ? [{ system: String(coding.system ?? ''), code: coding.code }] : [];

export function isMember({ value, type }: Item, valueSet: ValueSet): Verdict {
  if (typeof value === 'string' && type.code === 'code') return valueSet.has(undefined, value);
  const codes = codesOf(value, type);
  return codes ? some(codes.map(({ system, code }) => valueSet.has(system, code))) : true;
}

export function checkRequiredBinding(item: Item, url: string, run: Run, profile?: string): void {
  const valueSet = run.registry.valueSet(url);
  const verdict = isMember(item, valueSet);
  if (verdict === undefined) {
    const cause = run.registry.definition('ValueSet', url) ? 'cannot be expanded here' : 'is not loaded';
    const message = `The value set ${withoutVersion(url)} ${cause}, so codes that must be in it are not checked.`;
    run.skip(item, { code: 'value-set-unchecked', message });
  } else if (!verdict) {
    const name = item.member?.element.name ?? item.type.code;
    const problem = notAllowed(name, url, codesOf(item.value, item.type) ?? [], valueSet.concepts);
    run.report(error(problem, { path: item.path }), profile);
  }
}

/** A usage may name an element of the resource and a code for it. Any other, such as a country, cannot be told here. */
export function checkConditionalBinding(
  item: Item,
  { valueSet, usages }: ConditionalBinding,
  run: Run,
  profile: string,
): void {
  const { resource } = item;
  const holds = some(
    usages.map((usage) => {
      const [type, ...steps] = String(valuesAt(usage, 'code.code')[0]).split('.');
      if (type !== resource.type.code) return undefined;
      const wanted = listedValueSet(valuesAt(usage, 'valueCodeableConcept.coding') as Coding[]);
      const found = steps.reduce<readonly Item[]>((items, name) => items.flatMap((one) => one.get(name)), [resource]);
      return found.some((one) => isMember(one, wanted));
    }),
  );
  if (holds) checkRequiredBinding(item, valueSet, run, profile);
  else if (holds === undefined) {
    const message = `The value set ${valueSet} is required only in a use that cannot be told here, so it is not checked.`;
    run.skip(item, { code: 'value-set-unchecked', message });
  }
}

export function checkExtensibleBinding(item: Item, url: string, run: Run, profile: string): void {
  if (isMember(item, run.registry.valueSet(url)) !== false || !codesOf(item.value, item.type)?.length) return;
  const message = `No code here is in ${withoutVersion(url)}, from which one must be taken if any fits.`;
  run.report(warning({ code: 'code-outside-value-set', message }, { path: item.path }), profile);
}

/** Checks a code, Coding or CodeableConcept against its element's required binding in R4. */
export function bindingProblem(value: unknown, { element, type }: Member): Problem | undefined {
  const concepts = requiredConcepts(element);
  if (!concepts || !element.binding) return undefined;
  const given = typeof value === 'string' ? [{ code: value }] : (codesOf(value, type) ?? []);
  const isListed = ({ system, code }: GivenCode): boolean =>
    concepts.some((concept) => concept.code === code && (system ?? concept.system) === concept.system);
  return given.some(isListed) ? undefined : notAllowed(element.name, element.binding.valueSet, given, concepts);
}

function notAllowed(name: string, url: string, given: readonly GivenCode[], concepts?: readonly Coding[]): Problem {
  const has = given.map(({ code }) => quote(code)).join(', ') || 'none';
  const namesake = concepts?.find((concept) => given.some(({ code }) => code === concept.code));
  const codes = concepts?.map(({ code }) => code);
  return {
    code: 'code-not-allowed',
    message: `${name} needs a code of ${withoutVersion(url)}, and has ${has}.`,
    fix: namesake ? `Give it the system ${namesake.system}.` : codes && `Use one of: ${listSome(codes, 12)}.`,
  };
}
