import type { Finding } from '../finding.js';
import { error, rejectErrors, rejectInput } from '../finding.js';
import { didYouMean } from '../input/names.js';
import { DATE_ORDERS, DECIMAL_MARKS } from '../input/notation.js';
import { quote } from '../wording.js';

const EPISODES = ['per-pregnancy', 'per-patient', 'per-record', 'none'] as const;
const TIME_OF_DAY = /^([01]\d|2[0-3]):[0-5]\d$/;

/** The keys of defaults.md, which gives the reason for each, with the values that they take. */
const DECISIONS = {
  'coded-without-options': ['string', 'concept-text'],
  'baby-link': ['mother-identifier', 'none'],
  'blood-pressure': ['separate', 'panel'],
  'visit-end': ['same-as-start', 'omit'],
  'episode-anc': EPISODES,
  'episode-pnc': EPISODES,
  'episode-neonatal': EPISODES,
  'episode-tb': EPISODES,
  'episode-other': EPISODES,
  'blank-value': ['data-absent-reason', 'omit'],
  'undated-visit': ['skip', 'keep'],
  'words-in-numeric': ['text', 'data-absent-reason', 'error'],
  'answer-no': ['no-resource', 'negated-resource'],
  'multi-select': ['resource-per-choice', 'single-text'],
  'uncoded-risk-factors': ['questionnaire-response', 'as-listed'],
  'unlisted-field': ['warn', 'error', 'ignore'],
  'form-metadata': ['ignore', 'report'],
  'date-order': ['from-column', ...DATE_ORDERS],
  'decimal-mark': ['from-column', ...DECIMAL_MARKS],
  'visit-time': ['none', 'hh:mm' as string],
  'encounter-class': ['AMB', 'HH', 'IMP', 'EMER', 'unknown'],
} as const;

type DefaultKey = keyof typeof DECISIONS;
export type Defaults = { [K in DefaultKey]: (typeof DECISIONS)[K][number] };
export type EpisodeStrategy = (typeof EPISODES)[number];

const KEYS = Object.keys(DECISIONS) as DefaultKey[];

/** `key: value` alone on its line, perhaps as a list item or in backticks. */
const DECISION_LINE = /^(?:[-*] )?`?([a-z]+(?:[-_][a-z]+)+)`?\s*[:=]\s*`?(.*?)`?$/i;

function valueFor(key: DefaultKey, text: string): string | undefined {
  if (key === 'visit-time') return text === 'none' || TIME_OF_DAY.test(text) ? text : undefined;
  return DECISIONS[key].find((value) => value.toLowerCase() === text.toLowerCase());
}

/** The decisions that a defaults file makes. */
export function parseDefaults(text: string, file: string): Partial<Defaults> {
  const decided: Partial<Record<DefaultKey, string>> = {};
  const errors: Finding[] = [];
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    const [, name, given = ''] = DECISION_LINE.exec(line.trim()) ?? [];
    if (name === undefined) continue;
    const fail = (message: string, fix?: string): void => {
      errors.push(error({ code: 'invalid-default', message, fix }, { file, row: index + 1 }));
    };
    const key = KEYS.find((known) => known === name.toLowerCase());
    const value = key && valueFor(key, given);
    if (!key) {
      // "Follow-up: ask the midwife" is prose.
      if (!given.includes(' ')) fail(`There is no decision ${quote(name)}.`, didYouMean(name, KEYS));
    } else if (value === undefined) {
      fail(
        `${quote(given)} on line ${index + 1} is not a value of ${key}.`,
        `Use one of ${DECISIONS[key].join(', ')}.`,
      );
    } else if (key in decided) fail(`${key} is decided twice.`);
    else decided[key] = value;
  }
  rejectErrors(errors);
  return decided as Partial<Defaults>;
}

/** The shipped file must make every decision. */
export function requireAllDefaults(decided: Partial<Defaults>, file: string): Defaults {
  const missing = KEYS.find((key) => !(key in decided));
  if (missing) rejectInput({ code: 'invalid-default', message: `${missing} is not decided.` }, { file });
  return decided as Defaults;
}
