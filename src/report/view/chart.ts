/** One sample's Bundle as a flowsheet for each patient. It is read from the Bundle alone, as a receiver would read it. */
import { groupBy, unique } from '../../collections.js';
import type { Entry } from '../../convert/converter.js';
import { codeElement, encounterElement, subjectElement, traitsOf } from '../../fhir/resource-types.js';
import { isObject, listOf, textOf, type Value } from '../../input/value.js';
import type { Program } from '../../template/program.js';
import { DEFAULT_TIMEZONE } from '../../template/schema.js';
import { absenceInWords, stateInWords, typeInWords, valueAt, valueInWords } from './clinical-words.js';
import { patientName, visitName } from './context.js';
import { jsonOf } from './outcomes.js';
import type { SampleRun } from './view.js';

export interface ChartCell {
  text: string;
  /** The Bundle says that there is no value. */
  isAbsent?: boolean;
}

export interface PatientChart {
  name: string;
  /** Sex, date of birth, identifiers and the like. */
  details: string[];
  columns: { title: string; time: string }[];
  groups: { title: string; rows: { title: string; cells: ChartCell[][] }[] }[];
}

export interface Chart {
  record?: number;
  timezone: string;
  patients: PatientChart[];
}

interface ChartItem extends ChartCell {
  title: string;
  entry: Entry;
}

/** What stands in a chart's heading and above its columns. */
const FRAME = ['Patient', 'Encounter', 'EpisodeOfCare'];
const NAMING = ['name', 'type', 'title', 'relationship', 'medicationCodeableConcept', 'identifier'];

const choiceIn = (holder: Value): Value =>
  isObject(holder) ? Object.entries(holder).find(([key]) => /^value[A-Z]/.test(key))?.[1] : undefined;

function cellOf(holder: Value): ChartCell | undefined {
  const [text, absence] = [valueInWords(choiceIn(holder)), absenceInWords(holder)];
  return text ? { text } : absence ? { text: absence, isAbsent: true } : undefined;
}

function answersIn(items: Value): (ChartCell & { title: string })[] {
  return listOf(items).flatMap((item) => {
    const text = valueInWords(listOf(valueAt(item, 'answer')).map(choiceIn));
    const title = textOf(valueAt(item, 'text') ?? valueAt(item, 'linkId'));
    return [...(text ? [{ title, text }] : []), ...answersIn(valueAt(item, 'item'))];
  });
}

function itemsOf(entry: Entry): ChartItem[] {
  const [json, { type }] = [jsonOf(entry), entry.source];
  // Several questions may share a general code, and differ only in its text.
  const asked = type === 'Observation' ? ['code.text'] : [];
  const names = [...asked, codeElement(type)?.key ?? 'code', ...NAMING].map((key) => valueInWords(valueAt(json, key)));
  const own = { title: names.find(Boolean) ?? typeInWords(type), ...(cellOf(json) ?? { text: stateInWords(json) }) };
  const components = listOf(valueAt(json, 'component')).flatMap((component) => {
    const cell = cellOf(component);
    return cell ? { title: valueInWords(valueAt(component, 'code')), ...cell } : [];
  });
  const parts = [...components, ...(type === 'QuestionnaireResponse' ? answersIn(valueAt(json, 'item')) : [])];
  return [...(parts.length > 0 && !cellOf(json) ? [] : [own]), ...parts].map((item) => ({ ...item, entry }));
}

/** A moment as the clinic's clock showed it. Any other text stays as it is. */
function clockIn(timeZone: string): (moment: string) => string {
  const format = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'short' });
  return (moment) =>
    /^\d{4}-\d\d-\d\dT/.test(moment) && Date.parse(moment) ? format.format(new Date(moment)) : moment;
}

const linkOf = (entry: Entry, key: string | undefined): Value => (key ? valueAt(jsonOf(entry), key) : undefined);

/** Whether a reference names an entry. */
const names = (link: Value, { fullUrl, source, id }: Entry): boolean =>
  [fullUrl, `${source.type}/${id}`].includes(textOf(valueAt(link, 'reference')));

function detailsOf(patient: Value, clock: (moment: string) => string): string[] {
  const said = (key: string): string => valueInWords(valueAt(patient, key));
  const died = said('deceasedDateTime')
    ? `died ${clock(said('deceasedDateTime'))}`
    : said('deceasedBoolean') === 'yes' && 'has died';
  return [
    said('gender'),
    said('birthDate') && `born ${said('birthDate')}`,
    died,
    said('identifier'),
    said('telecom'),
    said('address'),
  ].filter((text): text is string => Boolean(text));
}

function flowsheetOf(
  entries: readonly Entry[],
  clock: (moment: string) => string,
): Pick<PatientChart, 'columns' | 'groups'> {
  const startOf = (entry: Entry): string => textOf(valueAt(jsonOf(entry), traitsOf(entry.source.type).date ?? 'date'));
  const visits = entries
    .filter(({ source }) => source.type === 'Encounter')
    .sort((a, b) => (Date.parse(startOf(a)) || 0) - (Date.parse(startOf(b)) || 0));
  const items = entries.filter(({ source }) => !FRAME.includes(source.type)).flatMap(itemsOf);
  // A visit that the Bundle does not hold is known by its identifier.
  const columnOf = ({ entry }: ChartItem): Entry | string => {
    const link = linkOf(entry, encounterElement(entry.source.type)?.key);
    return visits.find((visit) => names(link, visit)) ?? valueInWords(link);
  };
  const byColumn = new Map(items.map((item) => [item, columnOf(item)]));
  const columns = unique([...[...byColumn.values()].filter((column) => typeof column === 'string'), ...visits]);
  const groups = [...groupBy(items, ({ entry }) => typeInWords(entry.source.type))].map(([title, own]) => ({
    title,
    rows: [...groupBy(own, (item) => item.title)].map(([name, alike]) => ({
      title: name,
      cells: columns.map((column) =>
        alike
          .filter((item) => byColumn.get(item) === column)
          .map(({ text, isAbsent }) => ({ text: clock(text), isAbsent })),
      ),
    })),
  }));
  return {
    columns: columns.map((column) =>
      typeof column === 'string'
        ? { title: column ? `Visit ${column}` : 'No visit', time: '' }
        : { title: visitName(column.source) || 'Visit', time: clock(startOf(column)) },
    ),
    groups,
  };
}

/** Of the sample that gives the most. Nothing when none gives anything. */
export function chartOf(program: Program, runs: readonly SampleRun[]): Chart | undefined {
  const sizeOf = (run: SampleRun | undefined): number => run?.conversion.entries?.length ?? 0;
  const fullest = runs.reduce<SampleRun | undefined>(
    (best, run) => (sizeOf(run) > sizeOf(best) ? run : best),
    undefined,
  );
  const entries = fullest?.conversion.entries;
  if (!entries) return undefined;
  const { timezone = DEFAULT_TIMEZONE } = program.template;
  const clock = clockIn(timezone);
  const people = entries.filter(({ source }) => source.type === 'Patient');
  const ownerOf = (entry: Entry): Entry | string => {
    const link = linkOf(entry, subjectElement(entry.source.type)?.key);
    return people.find((patient) => patient === entry || names(link, patient)) ?? valueInWords(link);
  };
  const patients = [...groupBy(entries, ownerOf)].map(([owner, own]): PatientChart => {
    const sheet = flowsheetOf(own, clock);
    const episodes = own
      .filter(({ source }) => source.type === 'EpisodeOfCare')
      .flatMap(itemsOf)
      .map(({ title, text }) => `${title} (${text})`);
    if (typeof owner === 'string')
      return { name: owner ? `Patient ${owner}` : 'About no patient', details: episodes, ...sheet };
    const name = valueInWords(valueAt(jsonOf(owner), 'name.0')) || patientName(owner.source, program);
    return { name, details: [...detailsOf(jsonOf(owner), clock), ...episodes], ...sheet };
  });
  return { record: fullest.sample.place.record, timezone, patients };
}
