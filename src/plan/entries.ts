import { groupBy, sole, unique } from '../collections.js';
import { type Dictionary, type DictionaryRow, IGNORE } from '../dictionary/dictionary.js';
import { CVX, ICD_10 } from '../fhir/terminology/systems.js';
import { error, rejectInput, warning } from '../finding.js';
import { type Cell, cellsByField, isRepeatColumn, valuesByField } from '../input/cells.js';
import { csvCell } from '../input/csv-text.js';
import { fold, intendedName, mentions, similarName } from '../input/names.js';
import { fieldFinder, isFormMetadata } from '../input/record.js';
import type { Sample } from '../input/records.js';
import type { Value } from '../input/value.js';
import { listSome, quote } from '../wording.js';
import { typeShownBy } from './field-type.js';
import type { Mapping } from './mapping.js';
import type { Planning, PlanRow } from './planning.js';

const NO_KEY = '(none of these)';
const RISK_WORDS = ['risk', 'risks', 'risiko', 'resiko', 'risti', 'resti'];
const TYPE_BY_SYSTEM: Record<string, string> = { [ICD_10]: 'Condition', [CVX]: 'Immunization' };

/** Crosses the dictionary with the samples. Every field of either ends as an entry, as ignored, or in a finding. */
export function crossWithSamples(
  dictionary: Dictionary,
  samples: readonly Sample[],
  planning: Planning,
): { entries: PlanRow[]; ignored: Mapping['ignored'] } {
  const cells = cellsByField(samples);
  const isListed = fieldFinder(dictionary.fields);
  // A repeat that has a row of its own is sent or ignored as a whole, apart from the fields that have rows too.
  const isOpen = (repeat: string): boolean => !isFormMetadata(repeat) && isListed(repeat) === undefined;
  const isColumn = ([key, column]: [string, [Cell, ...Cell[]]]): boolean =>
    isListed(key) !== undefined || (column[0].repeats.every(isOpen) && !(isRepeatColumn(column) && isOpen(key)));
  const columns = valuesByField(new Map([...cells].filter(isColumn)));
  const keys = linkKeys(dictionary, [...columns.keys()], planning);
  const file = samples[0]?.place.file;
  if (keys.size === 0 && dictionary.rows.length > 0) {
    const message = `No field of the dictionary is in the samples, which hold ${listSome([...columns.keys()].map(quote))}.`;
    rejectInput(
      { code: 'samples-do-not-match', message, fix: 'If they go by other names there, give --field-map.' },
      { file },
    );
  }
  const entries: PlanRow[] = [];
  const ignored: Mapping['ignored'] = [];
  for (const row of dictionary.rows) {
    const found = keys.get(row.field) ?? [];
    const values = found.flatMap((key) => columns.get(key) ?? []);
    // The converter overlooks letter case, so the dictionary's own spelling will do.
    const key = found.find((name) => fold(name) !== fold(row.field)) ?? row.field;
    const entry: PlanRow = { ...row, resourceType: '', key, values, source: row, reasons: [] };
    const repeats = cells.get(found[0] ?? '')?.find((cell) => cell.repeats.length > 0)?.repeats;
    if (repeats) Object.assign(entry, { repeats, key: found[0] });
    else if (key !== row.field) entry.reasons.push(`The dictionary calls it ${quote(row.field)}.`);
    entry.resourceType = chooseResourceType(entry, planning);
    if (entry.resourceType === IGNORE) ignored.push({ field: key, rule: 'dictionary' });
    else entries.push(entry);
  }
  const linked = new Set([...keys.values()].flat());
  for (const [key, values] of columns) {
    if (!linked.has(key)) ignored.push({ field: key, rule: reportUnlisted(key, values, file, planning) });
  }
  return { entries, ignored };
}

/** Field → the samples' keys for it: its own name, the last part of a group's path, or a slip of the keyboard. */
function linkKeys({ fields, rows }: Dictionary, keys: string[], planning: Planning): Map<string, string[]> {
  const direct = groupBy(keys, fieldFinder(fields));
  const links = new Map(
    fields.flatMap((field) => (direct.has(field) ? [[field, [...(direct.get(field) ?? [])]]] : [])),
  );
  let spare: string[] = direct.get(undefined) ?? [];
  const link = (field: string, key: string | undefined): void => {
    if (key === undefined || key === NO_KEY) return;
    links.set(field, [key]);
    spare = spare.filter((other) => other !== key);
  };
  const unlinked = (): DictionaryRow[] =>
    [...groupBy(rows, ({ field }) => field).values()].map(([row]) => row).filter(({ field }) => !links.has(field));
  for (const { field } of unlinked()) link(field, sole(spare.filter((key) => fold(key).endsWith(`/${fold(field)}`))));
  for (const row of unlinked()) {
    const listed = spare.filter((key) => !isFormMetadata(key));
    const intended = intendedName(row.field, listed);
    const nested = listed.filter((key) => fold(key).endsWith(`/${fold(row.field)}`));
    const candidates = unique([intended ?? similarName(row.field, listed) ?? [], nested].flat());
    if (candidates.length === 0 || row.resources.includes(IGNORE)) continue;
    const key = planning.ask(row, {
      kind: 'field-name',
      question: 'No sample has this field. Which of their fields is meant?',
      candidates: [...candidates, NO_KEY],
      default: intended ?? NO_KEY,
      why: intended ? 'The names differ by a slip of the keyboard.' : 'A similar name may be another measurement.',
    });
    if (key !== NO_KEY) {
      const message = `No sample has this field, so ${quote(key)} is read in its place.`;
      planning.warn(row, { code: 'field-renamed', message, fix: 'Correct the name in the dictionary.' });
    }
    link(row.field, key);
  }
  return links;
}

function chooseResourceType(entry: PlanRow, planning: Planning): string {
  const { resources, system, code, field, description, group = '', reasons } = entry;
  const isUncodedRisk =
    system === undefined &&
    entry.options.every((option) => option.code === undefined) &&
    resources.every((type) => type === 'Observation' || type === 'Condition') &&
    mentions(`${field} ${description} ${group}`, RISK_WORDS);
  if (isUncodedRisk && planning.defaults['uncoded-risk-factors'] === 'questionnaire-response') {
    reasons.push('A risk factor without a code is an item of a QuestionnaireResponse (uncoded-risk-factors).');
    entry.path = '';
    return 'QuestionnaireResponse';
  }
  const [first, second] = resources;
  const isNote = first === 'Condition' && code !== undefined && entry.type === 'text' && /^(code)?$/.test(entry.path);
  if (first !== undefined && second === undefined && !isNote) return first;
  const bySystem = TYPE_BY_SYSTEM[system ?? ''] ?? (code === undefined ? IGNORE : 'Observation');
  const type = planning.ask(entry.source, {
    kind: 'resource-type',
    question: isNote
      ? 'Is any text in this field a diagnosis, or only a note?'
      : 'Which resource does this field become?',
    candidates: isNote
      ? ['Condition', 'Observation']
      : second
        ? resources
        : ['Observation', 'Condition', 'Procedure', 'Immunization', IGNORE],
    default: first ?? bySystem,
    why: first ? 'The dictionary names it first.' : 'It follows from the code system; without a code, nothing is sent.',
  });
  if (first === undefined) {
    const message = `The row names no resource, so the field ${type === IGNORE ? 'is not sent' : `goes to the resource ${type}`}.`;
    planning.warn(entry, { code: 'missing-resource', message, fix: 'Name a resource, or write "ignore".' });
  }
  if (first !== undefined && type !== first) entry.path = '';
  return type;
}

/** Returns the rule by which the field is left out. */
function reportUnlisted(
  field: string,
  values: Value[],
  file: string | undefined,
  { defaults, findings }: Planning,
): 'form-metadata' | 'unlisted-field' {
  if (isFormMetadata(field.replace(/^.*\/(?=_)/, '')) && defaults['form-metadata'] === 'ignore') return 'form-metadata';
  if (defaults['unlisted-field'] !== 'ignore') {
    const row = `${csvCell(field)},,Observation,value[x],,,,${typeShownBy(values) ?? 'text'}`;
    const problem = {
      code: 'unmapped-field',
      message: 'The field is not in the dictionary, so it is not sent.',
      fix: `Add this row with a code, or with the resource "ignore": ${row}`,
    };
    findings.push((defaults['unlisted-field'] === 'error' ? error : warning)(problem, { file, field }));
  }
  return 'unlisted-field';
}
