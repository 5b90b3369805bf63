import { lazy } from '../../collections.js';
import type { Finding } from '../../finding.js';
import { fold } from '../../input/names.js';
import { isList, isObject, textOf, type Value } from '../../input/value.js';
import { WORDS } from '../../locales/words.js';
import type { Program } from '../../template/program.js';
import { fieldsNamed, operandsWithin } from '../../template/trace.js';
import type { Layer } from '../../validate/layers.js';
import type { Form } from '../form.js';
import { clipped } from './cleared.js';
import { ColumnNames, HIDDEN } from './column-names.js';
import { hasAnswerLabels } from './labels.js';
import { standInFor, WORDED_WITHOUT_RECORDS } from './messages.js';
import { shapesOf, unlistedUnits } from './shapes.js';

/** A finding as a model may see it. */
export interface RedactedFinding extends Omit<Finding, 'derived' | 'written'> {
  layer?: Layer;
  /** It shows on a record that was derived from the samples. */
  derived?: true;
  /** The shapes of the field's values, where the message is withheld. */
  values?: Record<string, number>;
}

export interface RedactionContext {
  /** The dictionary's file, with the findings of reading it. */
  dictionary?: { file: string; findings: readonly Finding[] };
  /** Their tables hold the records' answers that someone has linked to an option. */
  programs?: readonly Program[];
}

const TOKEN = /[\p{L}\p{M}]+|\p{N}+/gu;
/** UCUM takes any word in braces, and the planner reads units from the samples. */
const ANNOTATION = /(?<!\$)\{[^\s{}]+\}/g;
const SHORTEST_SECRET = 3;
const LONGEST_PHRASE = 12;

const tokensOf = (text: string): string[] => (text.match(TOKEN) ?? []).map(fold);

/**
 * Findings and other prose for a model. A message goes only if its code is known to be worded without records. Prose
 * that goes is also searched for the records' values, so that a slip in that list does not let one out.
 */
export class Redaction {
  readonly #columns: ColumnNames;
  readonly #known = lazy(() => wordsStatedIn(this.form.rows));
  readonly #secrets = lazy(() => this.#findSecrets());

  constructor(
    private readonly form: Form,
    private readonly context: RedactionContext = {},
  ) {
    const read = this.#fieldsRead().map((name) => ({ field: name.replace(/^.*\//s, '') }));
    this.#columns = new ColumnNames([...form.rows, ...read]);
  }

  field(name: string): string {
    return clipped(this.#columns.ofAny(name)) ?? '';
  }

  finding(finding: Finding & { layer?: Layer }): RedactedFinding {
    const { severity, code, layer, file, sheet, row, record, item, field, resource, path, derived } = finding;
    const { dictionary } = this.context;
    const isWorded = layer === 'static' || WORDED_WITHOUT_RECORDS.has(code) || dictionary?.findings.includes(finding);
    const isShown = isWorded && record === undefined && derived === undefined;
    const values = isShown || field === undefined ? [] : this.form.valuesOf(field);
    return {
      severity,
      code,
      message: isShown ? this.text(finding.message) : standInFor(code),
      fix: isShown && finding.fix ? this.text(finding.fix) : undefined,
      // A profile may give its rules any key.
      invariant: /[a-z]+-\d{1,2}$/.exec(finding.invariant ?? '')?.[0],
      withheld: finding.withheld,
      layer,
      file,
      // A workbook of records may have a sheet for each patient.
      sheet: file === dictionary?.file ? sheet : undefined,
      row,
      record,
      item,
      derived: derived === undefined ? undefined : true,
      field: field && this.field(field),
      resource: resource && this.text(resource),
      path: path && this.text(path),
      values: values.length > 0 ? shapesOf(values) : undefined,
    };
  }

  /** Prose that was not made from a record, with any value hidden that it holds all the same. */
  text(given: string): string {
    const prose = given.replace(ANNOTATION, (it) => (this.#isKnown(tokensOf(it)) ? it : `{${HIDDEN}}`));
    const found = [...prose.matchAll(TOKEN)];
    const tokens = found.map(([token]) => fold(token));
    const secrets = this.#secrets();
    let [shown, from] = ['', 0];
    for (const [at, { index }] of found.entries()) {
      if (index < from) continue;
      const length = tokens
        .slice(at, at + LONGEST_PHRASE)
        .findLastIndex((_, last) => secrets.has(tokens.slice(at, at + last + 1).join(' ')));
      const last = length < 0 ? undefined : found[at + length];
      if (last) [shown, from] = [shown + prose.slice(from, index) + HIDDEN, last.index + last[0].length];
    }
    return clipped(shown + prose.slice(from)) ?? '';
  }

  #isKnown(tokens: readonly string[]): boolean {
    return tokens.every((token) => this.#known().has(token));
  }

  #fieldsRead(): string[] {
    return (this.context.programs ?? []).flatMap((program) => fieldsNamed(program));
  }

  #findSecrets(): Set<string> {
    const { columns } = this.form;
    const hiddenSteps = [...columns.keys(), ...this.#fieldsRead()].flatMap((name) => {
      const shown = this.#columns.ofAny(name).split('/');
      return name.split('/').filter((step, at) => step !== shown[at]);
    });
    const linked = (this.context.programs ?? [])
      .flatMap(({ resources }) => resources.flatMap(operandsWithin))
      .flatMap((operand) => (operand.kind === 'constant' ? answersIn(operand.value) : []));
    const values = [...columns.values()].flat();
    const texts = new Set([...textsIn(values), ...unlistedUnits(values), ...hiddenSteps, ...linked]);
    return new Set(
      [...texts]
        .map((text) => tokensOf(text).slice(0, LONGEST_PHRASE))
        .filter((tokens) => tokens.join('').length >= SHORTEST_SECRET && !this.#isKnown(tokens))
        .map((tokens) => tokens.join(' ')),
    );
  }
}

/** Everyday words, and the dictionary's. The options of a row that is not clinical may be people or places. */
function wordsStatedIn(rows: Form['rows']): Set<string> {
  const stated = rows.flatMap((row) => [
    ...[row.field, row.description, row.path, row.code, row.display, row.unit, row.group, ...row.resources],
    ...row.options.flatMap(({ answer, code, display }) => (hasAnswerLabels(row) ? [answer, code, display] : [code])),
  ]);
  return new Set([...WORDS.answers.everyday, ...tokensOf(stated.join(' '))]);
}

function textsIn(value: Value): string[] {
  if (isList(value)) return value.flatMap(textsIn);
  return isObject(value) ? Object.values(value).flatMap(textsIn) : [textOf(value)];
}

/** Those of a table of options, which is a list of them or an object with the answers as its keys. */
function answersIn(table: Value): string[] {
  if (isList(table)) return table.map((item) => textOf(isObject(item) ? item.answer : item));
  return isObject(table) ? Object.keys(table) : [];
}
