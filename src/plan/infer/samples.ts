import { groupBy, lazy, sole, unique } from '../../collections.js';
import type { DictionaryRow } from '../../dictionary/columns.js';
import type { Dictionary } from '../../dictionary/dictionary.js';
import { IGNORE } from '../../dictionary/dictionary.js';
import { expressionFields, withExpressionFields } from '../../dictionary/row.js';
import { error, InputError, isError, warning } from '../../finding.js';
import type { Cell } from '../../input/cells.js';
import { cellsByField, isRepeatColumn, valuesByField } from '../../input/cells.js';
import { csvCell } from '../../input/csv-text.js';
import { FieldIndex } from '../../input/field-index.js';
import { fold, intendedName, similarName } from '../../input/names.js';
import { fieldFinder, fieldsFor, isFormMetadata } from '../../input/record.js';
import type { Sample } from '../../input/record-file.js';
import type { Value } from '../../input/value.js';
import { listSome, quote } from '../../wording.js';
import type { Bases, Basis } from '../basis.js';
import { assumed, inferred, stated } from '../basis.js';
import type { Mapping } from '../mapping.js';
import { MAIN_SUBJECT } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { PlanRow } from '../row.js';
import { answerFields } from '../row.js';
import { typeShownBy } from './field-type.js';
import { SampleValues } from './sample-values.js';
import { checkStatements } from './statements.js';

const NO_KEY = '(none of these)';
const BY_GROUP = "The dictionary and the records name the field alike, but for its group's name.";

/** Crosses the dictionary with the samples. Every field of either ends as a row, as unlisted, or in a finding. */
export function matchSamples(
  dictionary: Dictionary,
  samples: readonly Sample[],
  planning: Planning,
): { rows: PlanRow[]; unlisted: Mapping['ignored']; sampled: SampleValues } {
  const cells = cellsByField(samples);
  const isListed = fieldFinder(dictionary.fields);
  // A repeat that has a row of its own is sent or ignored as a whole, apart from the fields that have rows too.
  const isOpen = (repeat: string): boolean => !isFormMetadata(repeat) && isListed(repeat) === undefined;
  const isColumn = ([key, column]: [string, [Cell, ...Cell[]]]): boolean =>
    isListed(key) !== undefined || (column[0].repeats.every(isOpen) && !(isRepeatColumn(column) && isOpen(key)));
  const columns = valuesByField(new Map([...cells].filter(isColumn)));
  const { links: keys, renamed } = linkKeys(dictionary, [...columns.keys()], planning);
  const file = samples[0]?.place.file;
  if (keys.size === 0 && dictionary.rows.length > 0) {
    const message = `No field of the dictionary is in the samples, which hold ${listSome([...columns.keys()].map(quote))}.`;
    const fix = 'If they go by other names there, give --field-map.';
    throw new InputError(
      error({ code: 'samples-do-not-match', message, fix }, { file }),
      ...dictionary.findings.filter(isError),
    );
  }
  const repeatsOf = (field: string): readonly string[] | undefined =>
    cells.get(keys.get(field)?.[0] ?? '')?.find((cell) => cell.repeats.length > 0)?.repeats;
  // The converter overlooks letter case, so the dictionary's own spelling will do.
  const keyOf = (field: string): string =>
    keys.get(field)?.find((name) => repeatsOf(field) || fold(name) !== fold(field)) ?? field;
  const sampled = new SampleValues(samples, dictionary.rows, { keys, columns }, planning);
  const rows = checkStatements(dictionary, { keys, spare: [...columns.keys()] }, planning).map((source): PlanRow => {
    const read = [...answerFields(source), ...expressionFields(source).map(([, field]) => field)];
    const [name = '', repeats] = [read[0], read.map(repeatsOf).sort((a, b) => (b?.length ?? 0) - (a?.length ?? 0))[0]];
    const key = keyOf(name);
    const field = renamed.get(name) ?? (repeats || key === name ? undefined : inferred(BY_GROUP));
    return {
      resourceType: '',
      person: MAIN_SUBJECT,
      ...withExpressionFields(source, keyOf),
      field: source.field || name,
      key,
      values: sampled.of(source, repeats),
      cells: lazy(() => sampled.cellsOf(source)),
      repeats,
      source,
      basis: { field, ...statedIn(source) },
    };
  });
  // One row may leave a question out in several groups.
  const isIgnored = (key: string): boolean =>
    dictionary.rows.some(
      ({ field, resources }) => resources.includes(IGNORE) && !keys.has(field) && fold(key).endsWith(`/${fold(field)}`),
    );
  const linked = new Set([...keys.values()].flat());
  const unlisted = [...columns].flatMap(([key, values]) =>
    linked.has(key)
      ? []
      : { field: key, rule: isIgnored(key) ? ('dictionary' as const) : reportUnlisted(key, values, file, planning) },
  );
  return { rows, unlisted, sampled };
}

function statedIn(row: DictionaryRow): Bases {
  const { path, code, type, unit, subject, group, instance, value, when, missing, isShared } = row;
  const cells = Object.entries({ resource: true, path, code, type, unit, subject, visit: group, instance });
  const grounds = Object.entries({
    value: value && `It sends ${value.text}.`,
    when: when && `It counts when ${when.text}.`,
    missing:
      missing && `These stand for no value: ${listSome(missing.map(({ answer, reason }) => `${answer} (${reason})`))}.`,
    id: isShared && 'The resource is shared, so its id comes from this identifier.',
  });
  return {
    subject: assumed('No row speaks of a second patient.'),
    ...Object.fromEntries(cells.flatMap(([fact, cell]) => (cell ? [[fact, stated()]] : []))),
    ...Object.fromEntries(grounds.flatMap(([fact, ground]) => (ground ? [[fact, stated(ground)]] : []))),
  };
}

/** Field → the samples' keys for it: its own name, the last part of a group's path, or a typo. */
function linkKeys(
  { fields, rows }: Dictionary,
  keys: string[],
  planning: Planning,
): { links: Map<string, string[]>; renamed: Map<string, Basis> } {
  const direct = groupBy(keys, fieldFinder(fields));
  const links = new Map(
    fields.flatMap((field) => (direct.has(field) ? [[field, [...(direct.get(field) ?? [])]]] : [])),
  );
  const renamed = new Map<string, Basis>();
  let spare: string[] = direct.get(undefined) ?? [];
  const link = (field: string, key: string | undefined): void => {
    if (key === undefined || key === NO_KEY) return;
    links.set(field, [key]);
    spare = spare.filter((other) => other !== key);
  };
  const unlinked = (): DictionaryRow[] =>
    [
      ...groupBy(
        rows.filter(({ field, value }) => field && !value),
        ({ field }) => field,
      ).values(),
    ]
      .map(([row]) => row)
      .filter(({ field }) => !links.has(field));
  for (const field of fields.filter((it) => !links.has(it)))
    link(field, sole(spare.filter((key) => fold(key).endsWith(`/${fold(field)}`))));
  // An export may also leave the groups out.
  const index = new FieldIndex(fields);
  for (const [field, found] of groupBy(spare, (key) => sole(fieldsFor(key, index))))
    if (field !== undefined && !links.has(field) && fold(field).endsWith(`/${fold(found[0])}`))
      link(field, sole(found));
  for (const row of unlinked()) {
    const listed = spare.filter((key) => !isFormMetadata(key));
    const intended = intendedName(row.field, listed);
    const nested = listed.filter((key) => fold(key).endsWith(`/${fold(row.field)}`));
    const candidates = unique([intended ?? similarName(row.field, listed) ?? [], nested].flat());
    if (candidates.length === 0 || row.resources.includes(IGNORE)) continue;
    const { answer: key, basis } = planning.ask(row, {
      kind: 'field-name',
      question: 'No sample has this field. Which of their fields is meant?',
      candidates: [...candidates, NO_KEY],
      default: intended ?? NO_KEY,
      why: intended ? 'The names differ by a slip of the keyboard.' : 'A similar name may be another measurement.',
    });
    if (key !== NO_KEY) {
      renamed.set(row.field, basis);
      const message = `No sample has this field, so ${quote(key)} is read in its place.`;
      planning.warn(row, { code: 'field-renamed', message, fix: 'Correct the name in the dictionary.' });
    }
    link(row.field, key);
  }
  return { links, renamed };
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
