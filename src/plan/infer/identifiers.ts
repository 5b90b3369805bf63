import { groupBy, sole, unique } from '../../collections.js';
import type { Problem } from '../../finding.js';
import { fold, mentions } from '../../input/names.js';
import { textOf } from '../../input/value.js';
import { motherScheme, ownScheme, SCHEMES } from '../../targets/national/countries.js';
import type { IdentifierScheme } from '../../targets/national/scheme.js';
import { identifiersOf, namesOthers } from '../../template/record-key.js';
import { fieldsBehind } from '../../template/trace.js';
import { inferred, revise, stated } from '../basis.js';
import type { Planning } from '../planning.js';
import type { InferredField, PlanRow } from '../row.js';
import { isIdentifying, isOwnIdentifierPath, topElement, wordingOf } from '../row.js';
import { saysBaby, saysChild, saysMother } from './subjects.js';

const schemeNamedIn = (text: string): IdentifierScheme | undefined =>
  SCHEMES.find(({ words }) => mentions(text, words));

/** Among a child's rows, the mother's national identifier is not the child's own: taken for it, it would make the two one Patient. */
export function findMotherIdentifiers(all: readonly PlanRow[], planning: Planning): PlanRow[] {
  const schemeOf = (row: PlanRow): IdentifierScheme | undefined => {
    if (topElement(row) !== 'identifier') return undefined;
    return row.system ? ownScheme(row.system) : schemeNamedIn(wordingOf(row));
  };
  const isMothers = (row: PlanRow): boolean =>
    saysMother(wordingOf(row), planning) && !saysBaby(row.field, planning) && !saysChild(row.field, planning);
  const isChilds = (row: PlanRow): boolean =>
    row.subject === 'baby' ||
    saysBaby(wordingOf(row), planning) ||
    saysChild(wordingOf(row), planning) ||
    (schemeOf(row) !== undefined && !namesOthers(wordingOf(row)));
  const identifying = groupBy(all.filter(isIdentifying), ({ person }) => person);
  return all.map((row) => {
    const scheme = isIdentifying(row) && isMothers(row) ? schemeOf(row) : undefined;
    const rows = identifying.get(row.person) ?? [];
    if (!scheme || rows.some((other) => isMothers(other) && topElement(other) === 'name')) return row;
    if (!rows.some((other) => !isMothers(other) && isChilds(other))) return row;
    const system = inferred(`It is the mother's ${scheme.name}, and the Patient is her child.`);
    return revise(row, { system: scheme.mother.system }, { system });
  });
}

/** The system of an identifier or of the codes that the record holds, or the URL of an extension. */
export function readSystem(field: InferredField, planning: Planning): InferredField | undefined {
  const { entry, steps } = field;
  const isOwn = entry.system !== undefined && entry.code === undefined;
  const own = isOwn ? revise(field, { system: entry.system }, { system: field.basis.system ?? stated() }) : field;
  const isOpen = !isOwn && steps.at(-2)?.type.code === 'Identifier' && field.systemField === undefined;
  const read = isOpen ? withIdentifierSystem(field, planning) : own;
  const problem = sharingProblem(read) ?? extensionProblem(read);
  if (problem) planning.fail(entry, problem);
  return problem ? undefined : read;
}

/** The last extension may have its URL as the row's system. */
function extensionProblem({ steps, extensionUrls = [], system }: InferredField): Problem | undefined {
  const urls = steps
    .filter(({ type }) => type.code === 'Extension')
    .map((_, at, all) => extensionUrls[at] ?? (at === all.length - 1 ? system : undefined));
  if (!urls.includes(undefined)) return undefined;
  return {
    code: 'missing-extension-url',
    message: 'An extension needs its URL.',
    fix: 'Write it in the path, as extension(url).',
  };
}

function sharingProblem({
  isShared,
  path,
  system,
  systemField,
  resourceType,
  refersTo,
}: InferredField): Problem | undefined {
  if (!isShared || refersTo) return undefined;
  if (!isOwnIdentifierPath(path))
    return {
      code: 'invalid-key',
      message: 'Only an identifier can be shared.',
      fix: 'Write yes, or make the path identifier.value.',
    };
  if (system !== undefined || systemField !== undefined) return undefined;
  const fix = 'Give a URL of your own as the code_system, such as https://hospital.example.org/visit.';
  return {
    code: 'missing-system',
    message: `The id of a shared ${resourceType} comes from its identifier's system too.`,
    fix,
  };
}

/** The reference template's system for that field, or else that of the national identifier that the row names. */
function withIdentifierSystem(field: InferredField, planning: Planning): InferredField {
  const { entry } = field;
  const scheme =
    entry.resourceType === 'Patient' && namesOthers(wordingOf(entry)) ? undefined : schemeNamedIn(wordingOf(entry));
  const taken = systemInReference(entry, scheme, planning);
  if (taken !== undefined) {
    planning.fromReference.add(`The identifier system of ${entry.key}: ${taken}.`);
    return revise(
      field,
      { system: taken },
      { system: inferred('The identifier system is taken from the reference template.') },
    );
  }
  if (!scheme) return field;
  return revise(
    field,
    { system: scheme.system },
    { system: inferred(`The row says ${scheme.name}, so it has the system of a ${scheme.name}.`) },
  );
}

function systemInReference(
  entry: PlanRow,
  named: IdentifierScheme | undefined,
  { conventions }: Planning,
): string | undefined {
  if (!/^identifier/i.test(entry.path)) return undefined;
  const known = (conventions.reference?.resources ?? [])
    .filter(({ type }) => type === entry.resourceType)
    .flatMap(identifiersOf)
    .flatMap(({ value, system }) =>
      system && !motherScheme(system) ? { system, field: fieldsBehind(value)[0] ?? '' } : [],
    );
  const sameField = known.find(({ field }) => fold(field) === fold(entry.key));
  if (sameField) return sameField.system;
  if (named) return known.find(({ field }) => mentions(field, named.words))?.system;
  if (namesOthers(wordingOf(entry))) return undefined;
  const only = sole(unique(known.map(({ system }) => system)));
  // A record number must not pass for a national identifier.
  const scheme = ownScheme(only);
  const fits = !scheme || (entry.values.length > 0 && entry.values.every((value) => scheme.isWhole(textOf(value))));
  return fits ? only : undefined;
}
