/** Reads what each of SatuSehat's published rules demands, and breaks it, to see whether the checker notices. */
import { jsonTypeOf } from '../../../src/fhir/check/primitives.js';
import { isPrimitive, isQuantity, isResourceType, requiredConcepts } from '../../../src/fhir/definitions.js';
import { type PathStep, resolvePath } from '../../../src/fhir/paths.js';
import { type Finding, isError } from '../../../src/finding.js';
import { builtInStandards, checkerFor } from '../../../src/targets/standards.js';
import { type Breach, FOREIGN, holding, lacking } from './breach.js';
import { CORRECTED_PATHS, NOT_CHECKED, STATED_BREACHES } from './exceptions.js';

export interface PublishedRule {
  rule: number;
  path: string;
  terminology: string | null;
  description: string;
}

export type RuleVerdict = 'error' | 'warning' | 'listed' | 'missed';

/** The list is in Indonesian. */
const SAYS_REQUIRED = /not null|Mandatory|wajib|harus terisi|tidak boleh kosong/;
const SAYS_REFERENCE = /referen|merujuk/i;

const checker = checkerFor(builtInStandards('satusehat'));

/** The rule's element. One on a coding, a unit or an identifier's system is about the whole. */
function elementOf(type: string, path: string): readonly PathStep[] | undefined {
  const spelt = path.replace(/\.coding(\.code|\.system)?$/, '');
  const steps = isResourceType(type) ? resolvePath(type, spelt).value : undefined;
  const parent = steps?.at(-2)?.type;
  const isPart =
    parent &&
    (((isQuantity(parent) || parent.code === 'Identifier') && /\.(code|system)$/.test(spelt)) ||
      (parent.code === 'Reference' && spelt.endsWith('.reference')));
  return isPart ? steps?.slice(0, -1) : steps;
}

/** Values that a rule with this text forbids in the element. */
function wrongValues({ type, element, key }: PathStep, text: string): unknown[] {
  if (type.code === 'dateTime' || type.code === 'instant') return ['2024-03-05T09:00:00.5Z'];
  if (key === 'questionnaire' || (isPrimitive(type.code) && requiredConcepts(element))) return [FOREIGN];
  if (type.code === 'date' || type.code === 'time') return ['5 March'];
  if (isPrimitive(type.code)) return [jsonTypeOf(type.code) === 'string' ? 1 : '1'];
  if (type.code === 'Reference') {
    const named = text.replace('Related Person', 'RelatedPerson').replace('Allergy Intolerance', 'AllergyIntolerance');
    const others = ['Basic', ...(type.targets ?? [])].filter((it) => !new RegExp(`\\b${it}\\b`).test(named));
    return SAYS_REFERENCE.test(text) ? others.map((it) => ({ reference: `${it}/1` })) : [];
  }
  if (!/https?:/.test(text)) return isQuantity(type) ? ['1'] : [];
  const coding = { system: FOREIGN, code: '1' };
  if (type.code === 'CodeableConcept') return [{ coding: [coding] }];
  if (type.code === 'Identifier') return [{ system: FOREIGN, value: '1' }];
  return type.code === 'Coding' ? [coding] : isQuantity(type) ? [{ value: 1, ...coding }] : [];
}

function breachesOf({ rule, path, terminology, description }: PublishedRule): Breach[] {
  const [type = '', ...rest] = (CORRECTED_PATHS[rule] ?? path.trim()).split('.');
  const steps = elementOf(type, rest.join('.')) ?? [];
  const last = steps.at(-1);
  if (!last) return [];
  const text = `${terminology ?? ''} ${description}`;
  const at = [type, ...steps.map(({ key }) => key)].join('.');
  return [
    ...(SAYS_REQUIRED.test(text) ? [lacking(at)] : []),
    ...wrongValues(last, text).map((value) => holding(at, value)),
  ];
}

/** So bare a resource lacks much, which shows nothing about a wrong value. */
const isAboutAbsence = ({ code }: Finding): boolean => code === 'missing-element' || code === 'target-habit';

function verdictOn({ resource, at, isAbsence }: Breach): RuleVerdict {
  const findings = checker.check(resource).findings.filter((finding) => {
    const path = (finding.path ?? '').replace(/\[\d+\]/g, '');
    if (isAbsence) return `${path}.`.startsWith(`${at}.`) || (path.endsWith('[x]') && at.startsWith(path.slice(0, -3)));
    return (at === 'Bundle' ? path === at : `${path}.`.startsWith(`${at}.`)) && !isAboutAbsence(finding);
  });
  return findings.some(isError) ? 'error' : findings.length > 0 ? 'warning' : 'missed';
}

/** The mildest verdict on any of a rule's breaches, with those that go unnoticed. A rule without a breach is missed. */
export function accountFor(rule: PublishedRule): { verdict: RuleVerdict; missed: Breach[] } {
  if (NOT_CHECKED.some(({ rules }) => rules.includes(rule.rule))) return { verdict: 'listed', missed: [] };
  const breaches = STATED_BREACHES[rule.rule] ?? breachesOf(rule);
  const verdicts = breaches.map(verdictOn);
  const verdict = (['missed', 'warning', 'error'] as const).find((it) => verdicts.includes(it)) ?? 'missed';
  return { verdict, missed: breaches.filter((_, at) => verdicts[at] === 'missed') };
}
