import type { Entry } from '../convert/converter.js';
import type { Checker } from '../fhir/check/checker.js';
import type { ResourceCheck } from '../fhir/check/resource.js';
import { splitPath, valuesAt } from '../fhir/paths.js';
import { subjectElement, traitsOf } from '../fhir/resource-types.js';
import type { Terminology } from '../fhir/terminology/terminology.js';
import type { Place } from '../finding.js';
import { error, type Finding } from '../finding.js';
import { ownScheme } from '../targets/national/countries.js';
import { checkerFor, type Standards } from '../targets/standards.js';
import { inLayer, type LayerFinding } from './layers.js';
import { judgeCoding } from './terminology.js';

/** What the text of an entry shows, whichever resource of a template wrote it. */
export interface EntryVerdict {
  resource: Record<string, unknown>;
  references: ResourceCheck['references'];
  /** Those that need no other entry. */
  findings: LayerFinding[];
  /** What could not be checked. */
  unchecked: Finding[];
}

/** A Bundle's entry, parsed from the text that would be sent. */
export type CheckedEntry = Pick<Entry, 'source' | 'fullUrl' | 'read'> & EntryVerdict;

/** A FHIRPath location as a template writes it. */
const templatePath = (location: string): string => splitPath(location).slice(1).join('.');

export type EntryCheck = (entry: Entry) => CheckedEntry;

/** `recall` may give the verdict on a text that has been checked before. */
export function entryCheck(
  standards: Standards,
  recall = (_json: string, check: () => EntryVerdict): EntryVerdict => check(),
): EntryCheck {
  const checker = checkerFor(standards, { checksOwnReferences: true });
  return (entry) => {
    const { source, fullUrl, read, json } = entry;
    const { resource, references, findings, unchecked } = recall(json, () =>
      checkEntry(entry, checker, standards.terminology),
    );
    const named = findings.map((finding) => ({ ...finding, resource: source.name }));
    return { source, fullUrl, read, resource, references, findings: named, unchecked };
  };
}

function checkEntry(entry: Entry, checker: Checker, terminology: Terminology): EntryVerdict {
  const resource = JSON.parse(entry.json);
  const { findings, references, codings, unchecked } = checker.check(resource);
  const wrongCodes = codings.flatMap((coding) => judgeCoding(terminology, coding, { path: coding.path }));
  const located = [...inLayer('schema', findings), ...inLayer('terminology', wrongCodes)].map((finding) => ({
    ...finding,
    path: templatePath(finding.path ?? '') || undefined,
    ...(finding.code === 'target-habit' && {
      fix: `Add a row for ${finding.path?.replace('.', ' ')}, or fill its field.`,
    }),
  }));
  const all = [...located, ...checkMandatory(entry.source.type, resource, findings)];
  return { resource, references, findings: all, unchecked };
}

function checkMandatory(type: string, resource: object, schemaFindings: Finding[]): LayerFinding[] {
  const subject = subjectElement(type);
  if (!subject) return [];
  const findings: LayerFinding[] = [];
  const isSaid = schemaFindings.some(({ path }) => path === `${type}.${subject.key}`);
  if (traitsOf(type).needsPatient && !isSaid && valuesAt(resource, subject.key).length === 0) {
    const problem = { code: 'missing-subject', message: `The ${type} does not say whom it is about.` };
    findings.push({ ...error(problem, { path: subject.key }), layer: 'mandatory-fields' });
  }
  if (valuesAt(resource, 'meta.source').length === 0) {
    const problem = {
      code: 'missing-source',
      message: 'meta.source must name the source and the record.',
      fix: 'Fill it from recordSource.',
    };
    findings.push({ ...error(problem, { path: 'meta.source' }), layer: 'traceability' });
  }
  return findings;
}

/** Layers 1 to 5 on some entries of a Bundle. `find` gives any of its entries by fullUrl. */
export function checkEntries(
  entries: readonly CheckedEntry[],
  find: (fullUrl: string) => CheckedEntry | undefined,
): LayerFinding[] {
  return entries.flatMap((entry) => [
    ...entry.findings,
    ...inLayer('references', checkClosure(entry, find)),
    ...inLayer('traceability', checkSubjectIdentifier(entry, find)),
  ]);
}

function checkClosure(
  { references, source }: CheckedEntry,
  find: (fullUrl: string) => CheckedEntry | undefined,
): Finding[] {
  return references.flatMap(({ path, reference, targets }) => {
    const place = (): Place => ({ resource: source.name, path: `${templatePath(path)}.reference` });
    const type = reference.startsWith('urn:')
      ? find(reference)?.source.type
      : /(?:^|\/)([A-Z][A-Za-z]+)[/?]/.exec(reference)?.[1];
    if (type === undefined && !/^(#|https?:)/.test(reference)) {
      return error(
        { code: 'dangling-reference', message: 'The reference points to nothing in the Bundle or on a server.' },
        place(),
      );
    }
    if (type === undefined || !targets || targets.includes(type) || reference.startsWith('http')) return [];
    return error(
      { code: 'wrong-reference-type', message: `This must refer to a ${targets.join(' or ')}, not a ${type}.` },
      place(),
    );
  });
}

function checkSubjectIdentifier(
  { source, resource }: CheckedEntry,
  find: (fullUrl: string) => CheckedEntry | undefined,
): Finding[] {
  const key = subjectElement(source.type)?.key;
  const patient = key ? find(String(valuesAt(resource, `${key}.reference`)[0])) : undefined;
  if (patient?.source.type !== 'Patient') return [];
  const identifiers = (valuesAt(patient.resource, 'identifier') as { system?: string; value?: string }[]).filter(
    ({ value }) => value,
  );
  const national = identifiers.filter(({ system }) => ownScheme(system));
  const accepted = (national.length > 0 ? national : identifiers).map(({ value }) => value);
  const [carried] = valuesAt(resource, `${key}.identifier.value`) as string[];
  if (accepted.length === 0 || accepted.includes(carried)) return [];
  const place = { resource: source.name, path: `${key}.identifier.value` };
  const what = `the ${ownScheme(national[0]?.system)?.name ?? 'identifier'} of ${patient.source.name}`;
  return carried === undefined
    ? [error({ code: 'untraceable-subject', message: `${key}.identifier must carry ${what}.` }, place)]
    : [
        error(
          { code: 'wrong-subject', message: `${key}.identifier is not ${what}, to which the resource refers.` },
          place,
        ),
      ];
}
