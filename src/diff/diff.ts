import { unique } from '../collections.js';
import type { Finding } from '../finding.js';
import { bindTemplate } from '../template/bind.js';
import { checkProgram, stopsConversion } from '../template/check.js';
import type { Environment, Operand, Program, ProgramResource } from '../template/program.js';
import type { ResourceDefinition, Template } from '../template/schema.js';
import { fieldsSentBy } from '../template/trace.js';
import { quote } from '../wording.js';
import { type Change, changeOf, type Difference, fieldSite, groupEdits, keySite, renaming } from './change.js';
import { type Comparison, compare } from './comparison.js';
import { compareElements } from './elements.js';
import { BOUND_KEYS, KEYED, KEYED_KEYS, operandsAt } from './keys.js';
import { canonical, isNote, mayGiveOwnId } from './meaning.js';
import { forAnyVisit, fromTo, showOperand } from './phrases.js';
import { compareRecordKeys, compareSettings, compareSkips } from './settings.js';
import { codeLabel, conceptOf, shortName } from './subjects.js';

/** How a template changed in what it does. Breaking changes come first. */
export function diffTemplates(before: Template, after: Template, environment: Environment): Change[] {
  const { functions } = environment;
  return changesOf(compare(bindTemplate(before, functions), bindTemplate(after, functions), environment));
}

export function changesOf(comparison: Comparison): Change[] {
  return groupEdits([...editsOf(comparison), ...compareValidity(comparison)]).map(changeOf);
}

export function editsOf(comparison: Comparison): Difference[] {
  const { after, resources } = comparison;
  const inResources = after.resources.flatMap((resource) => {
    const older = resources.older.get(resource);
    if (!older) return describePresence(resource, 'after', comparison);
    if (older === resource) return [];
    const edits = [...compareKeys(older, resource, comparison), ...compareElements(older, resource, comparison)];
    return edits.map((edit) => ({ ...edit, resource }));
  });
  return foldConsequences([
    ...compareSettings(comparison),
    ...inResources,
    ...resources.removed.map((resource) => describePresence(resource, 'before', comparison)),
    ...compareRecordKeys(comparison),
    ...compareSkips(comparison),
  ]);
}

/** That a condition reads a field which has just come, or no longer one which has gone, is part of that change. */
function foldConsequences(edits: Difference[]): Difference[] {
  const arrivals = edits.filter(({ kind }) => ['added', 'removed', 'field'].includes(kind));
  return edits.filter(({ follows = [], impact, sites }) => {
    const causes = follows.flatMap((field) => arrivals.find((edit) => edit.sites.includes(fieldSite(field))) ?? []);
    if (impact || causes.length === 0 || causes.length < follows.length) return true;
    for (const cause of causes) cause.sites = unique([...cause.sites, ...sites]);
    return false;
  });
}

function describePresence(
  resource: ProgramResource,
  side: 'before' | 'after',
  { subjects, mapped }: Comparison,
): Difference {
  const concept = conceptOf(resource);
  const what = [resource.type, concept && codeLabel(concept), concept?.display && quote(concept.display)]
    .filter(Boolean)
    .join(' ');
  // A field that only its condition reads is not what the resource sends.
  const sent = subjects.own(resource).filter((field) => fieldsSentBy(resource).has(field));
  const own = sent.length > 0 ? sent : subjects.own(resource);
  const lone = own.filter((field) => !mapped[side === 'after' ? 'before' : 'after'].has(field));
  const place = { fields: lone.length > 0 ? lone : own, resource, sites: [resource, ...lone.map(fieldSite)] };
  if (side === 'after') {
    return { kind: 'added', message: lone.length > 0 ? `now mapped, to ${what}` : `new ${what}`, ...place };
  }
  const message = lone.length > 0 ? `no longer mapped (was ${what})` : `${what} is no longer sent`;
  return { kind: 'removed', message, impact: 'dropped', ...place };
}

function compareKeys(
  before: ProgramResource,
  after: ProgramResource,
  { subjects, values, meaning }: Comparison,
): Difference[] {
  const at = (key: string): Pick<Difference, 'fields' | 'sites'> => ({
    fields: subjects.near(after),
    sites: [keySite([key], before), keySite([key], after)],
  });
  const edits: Difference[] = [];
  if (before.name !== after.name) {
    const hasOwnId = after.assignments.some(({ path }) => path === 'id') && !after.calls.some(mayGiveOwnId);
    const how =
      before.definition.fullUrl || after.definition.fullUrl ? 'renamed' : 'has no fullUrl, and its place renames it';
    const message = `${after.type} ${how}: ${shortName(before)} → ${shortName(after)}`;
    const pattern = renaming(before.name, after.name);
    edits.push({ kind: 'renamed', message, pattern, impact: hasOwnId ? undefined : 'ids', ...at('fullUrl') });
  }
  for (const key of KEYED_KEYS) {
    const [from, to] = [operandsAt(before, key), operandsAt(after, key)];

    if (
      from.length === to.length &&
      from.every((operand, index) => meaning.of(operand) === meaning.of(to[index] as Operand))
    )
      continue;
    const position = { label: KEYED[key], ...at(key) };
    const show = (operands: Operand[]): string => operands.map(showOperand).join(' and of ');
    const message = to.length > 0 ? `now ${KEYED[key]} ${show(to)}` : `no longer only ${KEYED[key]} ${show(from)}`;
    const found: Difference[] =
      from.length === to.length
        ? to.flatMap((operand, index) => values.compare(from[index] ?? operand, operand, position))
        : [
            {
              kind: 'requirement',
              ...forAnyVisit(message, [...from, ...to]),
              impact: key === 'keyField' ? undefined : 'ids',
              ...at(key),
            },
          ];
    edits.push(...found);
  }
  const settingAt = (definition: ResourceDefinition, key: string): unknown =>
    definition[key as keyof ResourceDefinition] || undefined;
  for (const key of unique([before, after].flatMap(({ definition }) => Object.keys(definition)))) {
    if ([...BOUND_KEYS, 'fullUrl', 'description'].includes(key) || isNote(key)) continue;
    const [from, to] = [settingAt(before.definition, key), settingAt(after.definition, key)];
    if (canonical(from) === canonical(to)) continue;
    edits.push({ kind: 'setting', message: `${key} ${fromTo(from, to)}`, ...at(key) });
  }
  return edits;
}

/** An edit of something that is never read can still keep a template from running. */
function compareValidity({ before, after, environment }: Comparison): Difference[] {
  const faultOf = (program: Program): Finding | undefined => checkProgram(program, environment).find(stopsConversion);
  const [had, has] = [faultOf(before), faultOf(after)];
  if (!had === !has) return [];
  const place = { kind: 'validity' as const, fields: [], sites: [] };
  if (!has) return [{ ...place, message: 'now passes the static check' }];
  const message = `no longer passes the static check${has.resource ? `, at ${has.resource}` : ''}: ${has.message}`;
  return [{ ...place, message, impact: 'dropped' }];
}
