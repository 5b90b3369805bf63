import { basename, resolve } from 'node:path';
import type { DictionaryRow } from '../dictionary/columns.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { isResourceType } from '../fhir/definitions.js';
import { withoutIndexes } from '../fhir/paths.js';
import type { Finding } from '../finding.js';
import { error, warning } from '../finding.js';
import { fold } from '../input/names.js';
import { nationalFirst } from '../targets/national/countries.js';
import { readRegisteredDictionary } from './inputs.js';
import type { Project } from './project.js';

/** A row that gives a resource an identifier, or refers to one by it. */
interface IdentifierRow {
  source: string;
  file: string;
  row: DictionaryRow;
  type: string;
  role: 'refers' | 'shares' | 'carries';
  /** The dictionary says nothing else of the resource. */
  isBare: boolean;
}

function identifierRows(source: string, { file, rows }: Dictionary): IdentifierRow[] {
  const identifying = rows.filter((row) => !row.refersTo && /^identifier(\.value)?$/i.test(withoutIndexes(row.path)));
  // A Patient's id comes from the identifier that is marked, or else from the national one, or else from the first.
  const ofPatients = identifying.filter(({ resources }) => resources.includes('Patient'));
  const naming = ofPatients.some(({ isShared }) => isShared) ? undefined : ofPatients.toSorted(nationalFirst)[0];
  return rows.flatMap((row): IdentifierRow | [] => {
    const [own = ''] = row.resources;
    const place = { source, file, row };
    if (row.refersTo) return { ...place, type: row.refersTo, role: 'refers', isBare: true };
    const named = /^(encounter|subject|patient)\.identifier(\.value)?$/i.exec(row.path)?.[1];
    if (named) return { ...place, type: /^e/i.test(named) ? 'Encounter' : 'Patient', role: 'carries', isBare: true };
    if (!identifying.includes(row) || !isResourceType(own)) return [];
    const isBare = rows.every(
      (other) => !other.resources.includes(own) || identifying.includes(other) || other.refersTo,
    );
    return { ...place, type: own, role: row.isShared || row === naming ? 'shares' : 'carries', isBare };
  });
}

/** Without a system on either, one field's name stands for one kind of number. */
const isSameKind = (a: IdentifierRow, b: IdentifierRow): boolean =>
  a.type === b.type &&
  (a.row.system && b.row.system ? a.row.system === b.row.system : fold(a.row.field) === fold(b.row.field));

const cellOf = ({ file, row }: IdentifierRow): string =>
  `${basename(file)} row ${row.row}${row.field && ` (${row.field})`}`;

const share = (it: IdentifierRow): string =>
  `In ${cellOf(it)}, put shared in the column "key"${it.row.system ? '' : ', and a URL of your own in "code_system"'}.`;

function problemOf(own: IdentifierRow, all: readonly IdentifierRow[]): Finding | undefined {
  const { type, role, row } = own;
  const alike = all.filter((other) => other !== own && isSameKind(own, other));
  const others = alike.filter(({ source }) => source !== own.source);
  const isShared = [own, ...alike].some(
    (it) => it.role === 'shares' && (it.row.system ?? it.row.systemField) !== undefined,
  );
  const carrier = alike.find((it) => it.role !== 'refers' && it.row.resources.includes(type));
  if (role === 'refers' && !isShared && carrier) {
    const message = `The source ${carrier.source} has this identifier on its ${type}, and does not share it, so the reference leads nowhere.`;
    return error({ code: 'identifier-not-shared', message, fix: share(carrier) });
  }
  const sharer = all.find((it) => it.role === 'shares' && it.type === type && it.row.system);
  if (role === 'refers' && !isShared && sharer && row.system) {
    const message = `No source shares a ${type} under ${row.system}. ${cellOf(sharer)} shares one under ${sharer.row.system}.`;
    return warning({
      code: 'identifier-not-shared',
      message,
      fix: 'If that is the one meant, give both rows one code_system.',
    });
  }
  const referrer = others.find((it) => it.role === 'refers');
  if (role === 'carries' && !isShared && referrer && row.resources.includes(type)) {
    const message = `${cellOf(referrer)} refers to the ${type} by this identifier, which is not shared.`;
    return warning({ code: 'identifier-not-shared', message, fix: share(own) });
  }
  const twin = role === 'refers' ? undefined : others.find((it) => it.role !== 'refers' && areUnlinked(own, it));
  return twin && unlinked(own, twin);
}

/** Forms that each describe their patient are merged by `run`. A table with only the number would replace the Patient in `convert`'s Bundles. */
function areUnlinked(a: IdentifierRow, b: IdentifierRow): boolean {
  const areShared = a.role === 'shares' && b.role === 'shares';
  if (a.type === 'Patient') return a.isBare !== b.isBare;
  return !areShared || (a.type === 'Encounter' && a.isBare !== b.isBare);
}

function unlinked(own: IdentifierRow, twin: IdentifierRow): Finding {
  const { type } = own;
  const [described, mentioned] =
    own.isBare && !twin.isBare
      ? [twin, own]
      : twin.isBare || own.role === 'shares' || twin.role !== 'shares'
        ? [own, twin]
        : [twin, own];
  const outcome =
    described.role === 'shares' && mentioned.role === 'shares'
      ? `so one source's bare ${type} takes the place of the other's`
      : `so each source makes a ${type} of its own`;
  const message = `${cellOf(twin)} has the same ${type} identifier, and the two are not linked, ${outcome}.`;
  const refer = `In ${cellOf(mentioned)}, name the resource and the path that point to the ${type}, with the type reference(${type})`;
  const fix = [
    described.role === 'shares' ? [] : share(described),
    `${refer}${mentioned.role === 'shares' ? '' : ', or put shared in "key" there too'}.`,
  ]
    .flat()
    .join(' ');
  return warning({ code: 'unlinked-identifier', message, fix });
}

/** Holds a dictionary's identifiers and references against those of the project's other sources. */
export async function checkLinks(project: Project, name: string, dictionary: Dictionary): Promise<Finding[]> {
  const own = identifierRows(name, dictionary);
  // A form that only describes its patient has nothing to link, and need not wait for the others to be read.
  if (own.every(({ type, role, isBare }) => type === 'Patient' && role === 'shares' && !isBare)) return [];
  const all = [...own];
  for (const [other, source] of Object.entries(project.config.sources ?? {})) {
    const theirs = other === name ? undefined : await readRegisteredDictionary(project, source);
    if (theirs && resolve(theirs.file) !== resolve(dictionary.file)) all.push(...identifierRows(other, theirs));
  }
  return own.flatMap((it) => {
    const { sheet, row, field } = it.row;
    const finding = problemOf(it, all);
    return finding ? { ...finding, file: it.file, ...(sheet && { sheet }), row, ...(field && { field }) } : [];
  });
}
