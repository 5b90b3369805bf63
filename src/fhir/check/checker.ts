import { groupBy, remember } from '../../collections.js';
import type { Finding } from '../../finding.js';
import { quote } from '../../wording.js';
import { Registry } from '../profiles/registry.js';
import type { Coding } from '../structure.js';
import { vitalSignProfiles } from '../vital-signs.js';
import { checkBundle } from './bundle.js';
import { checkExtension } from './extensions.js';
import type { Item } from './item.js';
import { skipProfile } from './missing.js';
import { checkLinks } from './narrative.js';
import { checkProfile } from './profile.js';
import { checkResponse } from './questionnaire.js';
import { checkReference } from './references.js';
import { relatedVitalSign } from './related-vital-signs.js';
import { type LocatedReference, type Policy, Run } from './run.js';
import { checkStructure } from './structure.js';

export type Resource = Record<string, unknown> & { resourceType: string };

export interface CheckerOptions extends Partial<Policy> {
  /** The URLs of further profiles for a resource. It is asked about nested resources too, but not contained ones. */
  profilesFor?: (resource: Resource) => readonly string[];
  /** Run on the same resources. A finding's `path` starts with the resource's type, and is moved to where that lies. */
  rules?: readonly ((resource: Resource) => readonly Finding[])[];
  /** Whether a vital sign is also known by codes other than its own, as in HL7's validator. */
  knowsRelatedVitalSigns?: boolean;
  /** Judges each Coding, and each Quantity with a code. The checker gives the findings their `path`. */
  judgeCoding?: (coding: Coding) => readonly Finding[];
}

export interface ResourceCheck {
  /** Each with the FHIRPath of its element. */
  findings: Finding[];
  /** Warnings about what could not be checked in this resource. They are not among `findings`. */
  unchecked: Finding[];
  /** What the walk passed, for checks that look beyond one resource's structure. */
  references: LocatedReference[];
  codings: (Coding & { path: string })[];
}

export interface Checker {
  /** Checks parsed JSON against R4, the profiles that it claims, and `profiles`. */
  check(resource: unknown, profiles?: readonly string[]): ResourceCheck;
  /** What the checks so far could not cover, each thing once. */
  unchecked(): Finding[];
}

const RESOURCE_RULES: Record<string, (resource: Item, run: Run) => void> = {
  Bundle: checkBundle,
  QuestionnaireResponse: checkResponse,
};

export function createChecker(options: CheckerOptions = {}): Checker {
  const { registry = new Registry(), requiresDefinitions = false, checksOwnReferences = false } = options;
  const policy = { registry, requiresDefinitions, checksOwnReferences };
  const unchecked = new Map<string, Finding>();
  return {
    check(json, profiles = []) {
      const run = new Run(policy);
      try {
        checkDocument(json, profiles, run, options);
      } catch (thrown) {
        if (!(thrown instanceof RangeError && thrown.message.includes('call stack'))) throw thrown;
        run.fail('Resource', 'too-deep', 'This is nested too deeply to be checked.');
      }
      const { references, codings, unchecked: gaps } = run.document;
      for (const [message, finding] of gaps) if (!unchecked.has(message)) unchecked.set(message, finding);
      return { findings: run.findings, unchecked: [...gaps.values()], references, codings };
    },
    unchecked: () => [...unchecked.values()],
  };
}

function checkDocument(json: unknown, asked: readonly string[], run: Run, options: CheckerOptions): void {
  const root = checkStructure(json, run);
  const { resources, referenceItems, extensions, codings } = run.document;
  for (const item of referenceItems) checkReference(item, run);
  for (const item of extensions) checkExtension(item, run);
  checkLinks(run);
  checkIds(run);
  const askedOf = assignProfiles(asked, root, run);
  for (const resource of resources) {
    RESOURCE_RULES[resource.type.code]?.(resource, run);
    const isContained = resource.member?.key === 'contained';
    const further = isContained ? [] : (options.profilesFor?.(resource.value as Resource) ?? []);
    const implied = resource.type.code === 'Observation' ? impliedProfiles(resource, run, options) : [];
    checkProfiles(resource, [...(askedOf.get(resource.value) ?? []), ...further], implied, run);
    for (const rule of isContained ? [] : (options.rules ?? [])) {
      for (const finding of rule(resource.value as Resource)) {
        run.report({ ...finding, path: resource.path + (finding.path ?? '').replace(/^[A-Z][A-Za-z]*/, '') });
      }
    }
  }
  if (!options.judgeCoding) return;
  for (const { path, ...coding } of codings) {
    for (const finding of options.judgeCoding(coding)) run.report({ ...finding, path });
  }
}

/** A profile that is asked for is meant for the document, or else for those entries of a Bundle that have its type. */
function assignProfiles(urls: readonly string[], root: Item | undefined, run: Run): Map<unknown, string[]> {
  const assigned = new Map<unknown, string[]>();
  for (const url of urls) {
    const type = run.registry.profile(url)?.type;
    const entries = root?.type.code === 'Bundle' && type !== 'Bundle' ? root.get('entry') : [];
    const ofType = entries.flatMap((entry) => entry.get('resource')).filter((one) => one.type.code === type);
    for (const resource of ofType.length > 0 ? ofType : [root]) remember(assigned, resource?.value, () => []).push(url);
  }
  return assigned;
}

function checkProfiles(resource: Item, further: readonly string[], implied: readonly string[], run: Run): void {
  const { registry } = run;
  const urls = [...further, ...registry.globalProfiles(resource.type.code)];
  for (const { value } of resource.one('meta')?.get('profile') ?? []) if (typeof value === 'string') urls.push(value);
  urls.push(...implied);
  const covered = new Set<string>();
  for (const url of urls) {
    const profile = registry.profile(url);
    if (!profile) skipProfile(resource, url, run);
    if (!profile || covered.has(url)) continue;
    checkProfile(resource, profile, run);
    for (const base of profile.lineage.slice(1)) covered.add(base);
    covered.add(url);
  }
}

function impliedProfiles(observation: Item, run: Run, { knowsRelatedVitalSigns }: CheckerOptions): string[] {
  const codings = codingsOf(observation.one('code'));
  const own = vitalSignProfiles(codings);
  return own.length === 0 && knowsRelatedVitalSigns ? relatedVitalSign(observation, codings, run) : own;
}

const codingsOf = (concept: Item | undefined): Coding[] =>
  (concept?.get('coding') ?? []).map((coding) => ({
    system: coding.text('system') ?? '',
    code: coding.text('code') ?? '',
  }));

/** Within a resource, no two contained resources and no two elements share an id. */
function checkIds(run: Run): void {
  const identified = run.document.anchors.filter(({ item }) =>
    item.isResource ? item.member?.key === 'contained' : !['xhtml', 'ElementDefinition'].includes(item.type.code),
  );
  for (const [, [{ name }, second]] of groupBy(
    identified,
    ({ item, name }) => `${item.parent?.resource.path} ${name}`,
  )) {
    if (second) run.fail(second.item.path, 'duplicate-id', `The id ${quote(name)} is used twice in this resource.`);
  }
}
