/** Which findings a model may read in full. A code that is not in this file goes without its message and its fix. */

/** Their messages are made of fhirloom's wording, paths, the dictionary, the template and the project's settings. */
export const WORDED_WITHOUT_RECORDS: ReadonlySet<string> = new Set(
  `usage no-project outside-project unreadable-file unwritable-file file-exists output-is-input empty-file no-records
  over-limit newer-format invalid-config invalid-decisions invalid-template invalid-name invalid-default
  invalid-function saved-answers-unusable unknown-key unknown-timezone unknown-target package-not-found
  no-definitions missing-dependency empty-dictionary dictionary-unavailable unknown-source unknown-question
  not-a-candidate person-has-answered draft-withheld cannot-run unknown-resource-type

  condition-not-copied options-not-found unknown-question-type field-from-label duplicate-row rows-not-accepted
  reference-chosen no-templates

  nothing-mapped no-patient missing-resource missing-path missing-system missing-extension-url missing-encounter
  unknown-path unknown-field type-mismatch path-taken repeat-mismatch invalid-key invalid-patch constant-alone
  part-without-number uncoded-resource class-inferred key-inferred options-unused value-unused function-not-taken
  timezone-assumed no-unit unit-assumed visit-without-date baby-assumed second-name about-a-relative about-the-past
  invalid-constant unit-converted unknown-visit-number condition-never-holds field-renamed identifier-not-shared
  unlinked-identifier own-questions missing-row new-patients-held target-habit

  terminology-server-failed terminology-server-lacks-system unknown-code-system wrong-code wrong-display
  wrong-system retired-code code-not-allowed vital-sign-without-loinc wrong-place code-differs field-not-in-samples
  misspelt-field constant-source unlinked-baby unfilled-element nothing-converted

  repaired repaired-by-claude ids-kept ids-changed source-replaced`.split(/\s+/),
);

const SAY_MEANINGS = 'Say what each answer means in the column "options".';

/** What is said in place of a message that may quote a record. */
const STAND_INS: Readonly<Record<string, string>> = {
  'missing-column': 'The file is not a dictionary in the layout that is read. Draft one from it.',
  'samples-do-not-match': 'No field of the dictionary is in the samples.',
  'unknown-column': 'Some columns are not read. "dictionaryHeaders" in fhirloom.json can name them.',
  'sheet-not-read': 'A sheet is not read.',
  'invalid-json': 'This is not valid JSON.',
  'invalid-csv': 'This is not valid CSV.',
  'uneven-row': 'The row has more or fewer cells than the header.',
  'unmapped-field':
    'The records have this field, and it is not sent. Give it a row, or one with the resource "ignore".',
  'unknown-language': 'fhirloom has no words in this language, or the form has no labels in it.',
  'unknown-unit': 'The unit is not known. Write its UCUM code in the column "unit".',
  'unit-does-not-fit': 'The unit does not fit the code or the profile. Check the column "unit".',
  'unit-mismatch': 'A value is written in another unit than the row has.',
  'words-in-numeric': 'The dictionary says that the field is a number, and every sample is words.',
  'stand-in-value': 'One value stands apart from the others, and is taken for none. State it in the column "missing".',
  'answers-unclear': `Some answers are not understood, and are not sent. ${SAY_MEANINGS}`,
  'answers-inferred': `What the answers mean is inferred. ${SAY_MEANINGS}`,
  'answer-outside-options': 'An answer is none of the options, so it has no code.',
  'not-yes-or-no': `An answer is neither yes nor no. ${SAY_MEANINGS}`,
  'not-a-number': 'A value is not a number.',
  'not-a-date': 'A value is not a date.',
  'ambiguous-date': 'A date can be read in two ways. Set "dateOrder" in fhirloom.json.',
  'ambiguous-number': 'A number can be read in two ways. Set "decimalMark" in fhirloom.json.',
  'implausible-value': 'A value is unusual or impossible for its code. If many are, check the column "unit".',
  'death-not-recorded': 'An answer says that the patient has died, and no row fills Patient.deceased.',
  'required-field-empty': 'A required element has no value, so the record is refused.',
  'missing-handler': 'The field has no handler, or one that does not fit its values.',
  'value-not-sent': 'A value of the record is not in its Bundle.',
  'value-mismatch': "The Bundle holds another value than the record's.",
  'missing-subject': 'The resource does not say whom it is about.',
  'missing-source': 'meta.source must name the source and the record. Fill it from recordSource.',
  'dangling-reference': 'The reference points to nothing in the Bundle or on a server.',
  'wrong-reference-type': 'The reference points to a type of resource that is not allowed here.',
  'untraceable-subject': "The reference to the patient must carry the patient's identifier.",
  'wrong-subject': 'The identifier is not that of the patient to whom the resource refers.',
  'target-rule': 'The resource breaks a rule of the receiving server.',
  'conflict-settled': 'A hand edit and the new result conflict, and the preferred one is taken.',
  'edit-beside-change': 'A hand edit stands beside a change, and both are taken. Check that the edit still fits.',
  invariant: 'The resource breaks an invariant.',
  'template-edited': 'The template in place was not generated here, or cannot be read. Give another name.',
  'merge-conflict': 'A hand edit and the new result conflict. Say which of them to prefer.',
  'invalid-answer': 'A saved answer is not a candidate, so its question is decided anew.',
  'internal-error': 'This is a fault in fhirloom. The same command in a terminal shows more.',
};

export const standInFor = (code: string): string =>
  (Object.hasOwn(STAND_INS, code) && STAND_INS[code]) ||
  'The message may quote a record, so it is withheld. The command shows it to the user.';
