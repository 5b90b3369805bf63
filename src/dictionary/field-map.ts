import { groupBy, sole } from '../collections.js';
import { unitsMentioned } from '../fhir/terminology/units.js';
import { type Finding, info, type Place, rejectInput, warning } from '../finding.js';
import { openBytes } from '../input/bytes.js';
import { requireWithin } from '../input/limits.js';
import { didYouMean, fold } from '../input/names.js';
import { describeOverflow, openTables } from '../input/table.js';
import type { ReadOptions } from '../input/text.js';
import { WORDS } from '../locales/words.js';
import { count, listSome, quote } from '../wording.js';
import { IGNORE, type ReadRow } from './dictionary.js';
import { Columns } from './table-columns.js';
import { lookUp, saysNothing } from './vocabulary.js';

const columnNamed = lookUp(WORDS.dictionary.fieldMapColumns);

/** A header of the records, and the dictionary's id for it. Without an id, the header is left out on purpose. */
interface HeaderLink {
  id: string;
  place: Place & { row: number; field: string };
}

export interface FieldMap {
  file: string;
  links: HeaderLink[];
  findings: Finding[];
}

export async function readFieldMap(file: string, options: ReadOptions): Promise<FieldMap> {
  const tables = await openTables(await openBytes(file), (name) => columnNamed(name) !== undefined, options);
  const columns = tables.map((table) => new Columns(table, columnNamed)).find((it) => it.has('header') && it.has('id'));
  if (!columns) {
    const fix = 'Name them "Header", for the records\' headers, and "Data Element", for the dictionary\'s ids.';
    return rejectInput(
      { code: 'missing-column', message: 'The field map lacks one of its two columns.', fix },
      { file },
    );
  }
  const { table } = columns;
  const links = new Map<string, HeaderLink>();
  for await (const tableRow of table.rows()) {
    const [field, id] = [columns.text(tableRow, 'header'), columns.text(tableRow, 'id')];
    const place = { ...table.place, row: tableRow.row, field };
    const message = describeOverflow(tableRow, table.header);
    if (message) rejectInput({ code: 'uneven-row', message, fix: 'Put quotation marks around the header.' }, place);
    const link = { id: saysNothing(id) ? '' : id, place };
    const content = JSON.stringify([field, fold(link.id)]);
    if (field !== '' && !links.has(content)) links.set(content, link);
    requireWithin('dictionaryRows', links.size, table.place);
  }
  const linked = new Set([...links.values()].flatMap(({ id, place }) => (id === '' ? [] : place.field)));
  const meant = [...links.values()].filter(({ id, place }) => id !== '' || !linked.has(place.field));
  return { file, links: meant, findings: table.findings };
}

/**
 * Gives each linked row its header as its field, so that a template reads the records as they are. A published
 * dictionary lists far more than one form asks, so its other rows are left out; any other dictionary keeps them.
 */
export function linkFields(
  read: readonly ReadRow[],
  { file, links, findings: ofFile }: FieldMap,
  isPublished: boolean,
): { rows: ReadRow[]; findings: Finding[] } {
  const idOf = ({ place }: ReadRow): string => fold(place.field ?? '');
  const rowsById = groupBy(read, idOf);
  const linksById = groupBy(links, ({ id }) => fold(id));
  const isLinked = (row: ReadRow): boolean => idOf(row) !== '' && linksById.has(idOf(row));
  const rows = read.flatMap((row) => {
    if (!isLinked(row)) return isPublished ? [] : [row];
    return (linksById.get(idOf(row)) ?? []).map(({ place }) => underHeader(row, place.field, isPublished));
  });
  const findings = [...ofFile];
  const kept = new Set(rows.map(({ place }) => place.field));
  for (const [id, alike] of linksById) {
    if (id !== '' && rowsById.has(id)) {
      if (alike.length > 1) findings.push(sharedElement(alike));
      continue;
    }
    findings.push(...alike.map((link) => (id === '' ? unlinked(link) : dangling(link, read))));
    rows.push(...alike.filter(({ place }) => !kept.has(place.field)).map(ignoredRow));
  }
  const unused = isPublished ? read.filter((row) => !isLinked(row)).length : 0;
  const message = `No header is linked to ${count(unused, 'data element')} of the dictionary.`;
  return {
    rows,
    findings: unused > 0 ? [...findings, info({ code: 'unlinked-elements', message }, { file })] : findings,
  };
}

/** The form may ask in another unit than the guideline, and says so in its header: "Height (m) {height}". */
function underHeader(row: ReadRow, field: string, isPublished: boolean): ReadRow {
  const { parsed, place } = row;
  const wording = field.replace(/\{[^{}]*\}/g, '').trim();
  const stated = isPublished && parsed?.type === 'numeric' ? sole(unitsMentioned(wording)) : undefined;
  return { ...row, place: { ...place, field }, parsed: parsed && { ...parsed, field, unit: stated ?? parsed.unit } };
}

function ignoredRow({ place }: HeaderLink): ReadRow {
  const { row, field } = place;
  return { place, parsed: { row, field, description: '', resources: [IGNORE], path: '', options: [] }, findings: [] };
}

function unlinked({ place }: HeaderLink): Finding {
  return info({ code: 'unlinked-header', message: 'The field map links this header to nothing.' }, place);
}

function dangling({ id, place }: HeaderLink, read: readonly ReadRow[]): Finding {
  const question = read.find(({ optionIds }) => optionIds?.some((option) => fold(option) === fold(id)))?.place.field;
  const cause = question ? `${quote(id)} is an option, not a question` : `The dictionary has no ${quote(id)}`;
  const ids = read.flatMap((row) => row.place.field ?? []);
  const fix = question ? `Link it to ${question}.` : didYouMean(id, ids);
  return warning({ code: 'dangling-link', message: `${cause}, so this link sends nothing.`, fix }, place);
}

function sharedElement([first, ...others]: [HeaderLink, ...HeaderLink[]]): Finding {
  const headers = listSome(others.map(({ place }) => quote(place.field)));
  const message = `${quote(first.id)} is also linked to ${headers}. Each is sent under its code, and nothing there tells them apart.`;
  return warning({ code: 'shared-element', message, fix: 'Give each header a data element of its own.' }, first.place);
}
