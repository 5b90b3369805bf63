import { canonicalSystem, systemLabels } from '../fhir/terminology/systems.js';
import { unitOf } from '../fhir/terminology/units.js';
import type { Finding } from '../finding.js';
import { error, info } from '../finding.js';
import type { MissingAnswer } from '../functions/absence.js';
import type { Option } from '../functions/options.js';
import { fold } from '../input/names.js';
import { WORDS } from '../locales/words.js';
import { quote } from '../wording.js';
import { readCode } from './damaged-codes.js';
import type { FieldType } from './dictionary.js';
import { FIELD_TYPES, SKIP } from './dictionary.js';
import type { WrittenFormula } from './formulas/formula.js';
import { parseOptions } from './options.js';
import { extensionsIn, resourcesOf, unknownResource } from './resource-cell.js';
import type { TypeFinder } from './row.js';
import { readKey, readMissing, readReferenceType, readValue, readWhen } from './statement-cells.js';
import type { NameMatch } from './vocabulary.js';
import { lookUp, saysNothing } from './vocabulary.js';

/** The columns of a dictionary. The reader, the schema of fhirloom.json, `init` and docs/dictionary.md follow this file. */

import { IGNORE } from './dictionary.js';

export interface DictionaryRow {
  /** The number that a spreadsheet shows. */
  row: number;
  /** In a workbook, whose sheets each count their rows from 1. */
  sheet?: string;
  field: string;
  description: string;
  /** R4 types, or `IGNORE`. None or several when the dictionary leaves the choice open. */
  resources: string[];
  /** Relative to the resource, and otherwise as written. */
  path: string;
  /** A canonical URL. */
  system?: string;
  code?: string;
  display?: string;
  type?: FieldType;
  /** A UCUM code. */
  unit?: string;
  options: Option[];
  group?: string;
  subject?: 'mother' | 'baby';
  instance?: string;
  /** One for each extension on the path, which is without them. */
  extensionUrls?: (string | undefined)[];
  /** The field that holds the system. */
  systemField?: string;
  /** The type of the shared resource that the value identifies. */
  refersTo?: string;
  /** Until they are read into `options`. */
  optionFiles?: string[];
  value?: WrittenFormula;
  when?: WrittenFormula;
  /** Its field is one of those that identify a record. */
  isKey?: boolean;
  /** Its identifier gives the resource its id. */
  isShared?: boolean;
  missing?: MissingAnswer[];
  /** No person has accepted it: it is a proposal, or nothing could be proposed. */
  review?: ReviewState;
  /** The ground of a proposal. */
  why?: string;
}

export const REVIEW_STATES = ['suggested', 'needed'] as const;

export type ReviewState = (typeof REVIEW_STATES)[number];

/** A cell while its row is read. */
export interface DictionaryCell {
  /** As written. */
  text: string;
  /** Nothing when it is blank, or says that there is nothing to say. */
  given?: string;
  /** Another cell of the row, as written. */
  beside(column: string): string;
  /** What the columns before it have said. */
  row: Partial<DictionaryRow>;
  typeNamed: TypeFinder;
  report(...findings: Finding[]): void;
}

interface ColumnDefinition {
  /** Its line in the manual, in Markdown. */
  about: string;
  /** `init` writes it even when it has nothing to put there. */
  isDrafted?: boolean;
  /** It is read on these rows too, which become no resource. */
  alsoOn?: readonly string[];
  read(cell: DictionaryCell): Partial<DictionaryRow>;
}

/** What a cell that is not blank stands for. When it stands for nothing, that is an error. */
function parsed<T>(
  { given, report }: DictionaryCell,
  parse: (text: string) => T | undefined,
  { code, expected, fix }: { code: string; expected: string; fix: string },
): T | undefined {
  const value = given === undefined ? undefined : parse(given);
  if (given !== undefined && value === undefined)
    report(error({ code, message: `${quote(given)} is not ${expected}.`, fix }));
  return value;
}

const USE_A_SYSTEM = `Use a URL, or one of ${systemLabels().join(', ')}.`;
const subjectNamed = lookUp(WORDS.dictionary.subjects);

const DEFINITIONS = {
  field: {
    about: "The field's name in the records. Letter case and padding make no difference.",
    isDrafted: true,
    alsoOn: [IGNORE, SKIP],
    read: ({ text }) => ({ field: text }),
  },
  description: {
    about: "What the field is, such as the question's label.",
    isDrafted: true,
    alsoOn: [IGNORE, SKIP],
    read: ({ text }) => ({ description: text }),
  },
  resource: {
    about: `An R4 type. \`${IGNORE}\` leaves the field out, and [\`${SKIP}\`](statements.md#skip-void-records) a whole record.`,
    isDrafted: true,
    alsoOn: [IGNORE, SKIP],
    read: ({ text, beside, report }) => {
      const { resources, unknown } = resourcesOf(text, beside('path'));
      report(...unknown.map((name) => error(unknownResource(name))));
      return { resources: resources.filter((name) => !unknown.includes(name)) };
    },
  },
  path: {
    about: 'The [element](#paths) that gets the value.',
    isDrafted: true,
    alsoOn: [IGNORE, SKIP],
    read: ({ text, beside }) => extensionsIn(resourcesOf(beside('resource'), text).path),
  },
  code_system: {
    about: `A URL, or one of ${systemLabels().join(', ')}.`,
    isDrafted: true,
    read: (cell) => {
      const [, systemField] = /^\$\{\s*(.*\S)\s*\}$/.exec(cell.text) ?? [];
      if (systemField !== undefined) return { system: undefined, systemField };
      return {
        system: parsed(cell, canonicalSystem, {
          code: 'unknown-code-system',
          expected: 'a known code system',
          fix: USE_A_SYSTEM,
        }),
      };
    },
  },
  code: {
    about: 'What is observed, diagnosed or done.',
    isDrafted: true,
    read: ({ given, beside, row: { system, systemField }, report }) => {
      if (given !== undefined && (saysNothing(beside('code_system')) || systemField !== undefined)) {
        report(
          error({
            code: 'unknown-code-system',
            message: `The code ${quote(given)} has no code system.`,
            fix: USE_A_SYSTEM,
          }),
        );
      }
      if (given === undefined || system === undefined) return { code: given };
      const { code, note, problem } = readCode(system, given);
      if (note) report(info(note));
      if (problem) report(error(problem));
      return { code };
    },
  },
  display: { about: 'The name of the code.', isDrafted: true, read: ({ given }) => ({ display: given }) },
  type: {
    about: `One of ${FIELD_TYPES.map((type) => `\`${type}\``).join(', ')}, or a [reference](statements.md#referencetype-pointing-to-a-shared-resource).`,
    isDrafted: true,
    read: (cell) =>
      readReferenceType(cell) ?? {
        // An XLSForm names the list of choices after the type.
        type: parsed(cell, (name) => cell.typeNamed(name.replace(/^(select_one|select_multiple) .*/, '$1'))?.key, {
          code: 'unknown-type',
          expected: 'a type',
          fix: `Use one of ${FIELD_TYPES.join(', ')}, or map it under "typeNames" in fhirloom.json.`,
        }),
      },
  },
  unit: {
    about: 'A UCUM code, or a usual spelling such as `mmHg`.',
    isDrafted: true,
    read: (cell) => ({
      unit: parsed(cell, unitOf, {
        code: 'unknown-unit',
        expected: 'a known unit',
        fix: 'Write its UCUM code, such as mg/dL or {tablet}.',
      }),
    }),
  },
  options: {
    about: '[What each answer means](#options): `1=male; 2=female`.',
    isDrafted: true,
    read: ({ given = '', row, report }) => {
      const { options, files, findings } = parseOptions(given, row.system);
      report(...findings);
      return { options, ...(files.length > 0 && { optionFiles: files }) };
    },
  },
  group: {
    about: 'The [visit](#visits) that the field is in.',
    isDrafted: true,
    read: ({ given }) => ({ group: given }),
  },
  subject: {
    about: '[Whose value it is](#mother-and-baby): `mother` or `baby`.',
    read: (cell) => ({
      subject: parsed(cell, (name) => subjectNamed(name)?.key, {
        code: 'unknown-subject',
        expected: 'a subject',
        fix: 'Write mother or baby.',
      }),
    }),
  },
  instance: {
    about: 'Rows with the same name here [share one resource](#rows-that-belong-together).',
    read: ({ given }) => ({ instance: given }),
  },
  value: {
    about: '[A constant, or text made of fields](statements.md#value-a-constant-or-text-made-of-fields).',
    read: readValue,
  },
  when: {
    about: 'The [condition](statements.md#when-a-condition) under which the row counts.',
    alsoOn: [SKIP],
    read: readWhen,
  },
  key: {
    about: 'Marks [what identifies](statements.md#key-what-identifies-a-record-or-a-resource) a record or a resource.',
    alsoOn: [IGNORE],
    read: readKey,
  },
  missing: {
    about: '[Answers that stand for no value](statements.md#missing-answers-that-stand-for-no-value), such as `999`.',
    read: readMissing,
  },
  review: {
    about: '`suggested` or `needed`, until you [accept the row](drafting.md#accepting-the-draft).',
    alsoOn: [IGNORE, SKIP],
    // A team's own column of this name may hold anything else.
    read: ({ text }) => {
      const review = REVIEW_STATES.find((state) => state === fold(text));
      return review ? { review } : {};
    },
  },
  why: {
    about: 'Why `init` proposed the row.',
    alsoOn: [IGNORE, SKIP],
    read: ({ given, row }) => (row.review && given ? { why: given } : {}),
  },
} satisfies Record<string, ColumnDefinition>;

export type Column = keyof typeof DEFINITIONS;
export const COLUMNS = Object.keys(DEFINITIONS) as Column[];
export const columnDefinition = (column: Column): ColumnDefinition => DEFINITIONS[column];

/** Finds the column that a header names, in any language or in the project's own words. */
export function columnFinder(
  own?: Readonly<Record<string, Column>>,
): (header: string) => NameMatch<Column> | undefined {
  const names = COLUMNS.map((column) => [column, WORDS.dictionary.columns[column] ?? []]);
  return lookUp(Object.fromEntries(names), own);
}
