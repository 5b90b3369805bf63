import { createHash } from 'node:crypto';
import type { DictionaryRow } from '../dictionary/columns.js';

export type QuestionKind =
  | 'resource-type'
  | 'coded-or-text'
  | 'unit'
  | 'option'
  | 'field-name'
  | 'subject'
  | 'visit-date'
  | 'programme'
  | 'profile'
  | 'belongs-to'
  | 'required-code'
  | 'new-patients'
  | 'vaccine-source';

/** What the planner cannot settle. The answer is always one of the candidates. */
export interface Question {
  /** Changes when the row, the question or its candidates do, and not otherwise. */
  id: string;
  kind: QuestionKind;
  field: string;
  /** In a workbook, whose sheets each count their rows from 1. */
  sheet?: string;
  row: number;
  question: string;
  candidates: string[];
  default: string;
  /** The reason for the default. */
  why: string;
}

export type Query = Pick<Question, 'kind' | 'question' | 'candidates' | 'default' | 'why'>;

/** Question id → answer. */
export type Answers = ReadonlyMap<string, { answer: string; by: string; why: string }>;

/** Saved answers are found by the hash of a row as JSON, so these keys must keep their order. */
const HASHED_FIRST = [
  'sheet',
  'field',
  'description',
  'resources',
  'path',
  'system',
  'code',
  'display',
  'unit',
  'type',
];

export function questionAbout({ row, review: _review, why: _why, ...cells }: DictionaryRow, query: Query): Question {
  const content = { ...Object.fromEntries(HASHED_FIRST.map((key) => [key, undefined])), ...cells };
  const about = JSON.stringify([content, query.question, query.candidates]);
  const digest = createHash('sha256').update(about).digest('hex').slice(0, 8);
  const { kind, ...rest } = query;
  const { sheet } = cells;
  return {
    id: `${kind}:${content.field}:${digest}`,
    kind,
    field: content.field,
    ...(sheet && { sheet }),
    row,
    ...rest,
  };
}
