import type { HelpByCode } from '../../finding.js';

export const VALUE_CODES: HelpByCode = {
  'required-field-empty': {
    cause: 'A required element has no value, so the record is refused.',
    fix: 'Complete the record. If the field may be blank, make it optional and generate again.',
  },
  'not-a-number': {
    cause: 'A numeric field holds something that is not one exact number.',
    fix: 'Correct the record. If the text stands for no value, put it in the column `missing`.',
  },
  'not-an-integer': {
    cause: 'The element takes a whole number within its range, and the value is not one.',
    fix: 'Correct the record, or send the field to an element that takes decimals.',
  },
  'ambiguous-number': {
    cause: 'In a number such as 1,250, the mark may be a decimal mark or may separate thousands.',
    fix: 'Set `decimalMark` to `point` or `comma` in `fhirloom.json`.',
  },
  'decimal-mark-differs': {
    cause:
      'A number has another decimal mark than the samples of its field had. It is sent as written, but a number such as 2.150 is still read as in the samples.',
    fix: 'Check the numbers with three digits after a mark. Then set `decimalMark` in `fhirloom.json`, and generate again.',
  },
  'thousands-inferred': {
    cause:
      'In a column of several tests, the mark in a number such as 2.150 is taken to separate thousands, because of other values. It is sent so.',
    fix: 'If that is right, set `decimalMark` in `fhirloom.json`. Otherwise export all numbers with one decimal mark.',
  },
  'not-a-date': {
    cause: 'The value is not a date, or names no day where one is needed.',
    fix: 'Correct the record. If the text stands for no date, put it in the column `missing`.',
  },
  'ambiguous-date': {
    cause: 'A date such as 03/04/2024 can be read in two ways.',
    fix: 'Set `dateOrder` to `day-first` or `month-first` in `fhirloom.json`, or write dates as 2024-04-03.',
  },
  'impossible-date': {
    cause: 'The calendar has no such day or time.',
    fix: 'Correct the record. If day and month are swapped, check `dateOrder` in `fhirloom.json`.',
  },
  'placeholder-date': {
    cause: 'The date is one that systems write when they have none, so it is left out.',
    fix: 'To leave it out without a warning, put it in the column `missing`.',
  },
  'date-may-be-shifted': {
    cause: "A date has a time in UTC that may be another day's local midnight, so the day may be off by one.",
    fix: "Give the source's zone with `--timezone`.",
  },
  'date-in-future': {
    cause: 'Something that has happened is dated in the future. It is sent all the same.',
    fix: 'Correct the record. If the date stands for none, put it in the column `missing`.',
  },
  'dates-out-of-order': {
    cause: "Two dates cannot both be true, such as a visit before the patient's birth. Both are sent.",
    fix: 'Correct the record. If one of them stands for no date, put it in the column `missing`.',
  },
  'ends-before-start': {
    cause: "A period's end is not after its start. The message says whether the end is left out or moved.",
    fix: 'Correct the record, and check that the two rows are not swapped.',
  },
  'not-a-time': {
    cause: 'The value is not a time of day.',
    fix: 'Correct the record, or put the text in the column `missing`.',
  },
  'not-yes-or-no': {
    cause: 'The field needs a yes or a no, and the answer is neither.',
    fix: 'Say what the answer means in the column `options`, or put it in the column `missing`.',
  },
  'not-a-code': {
    cause: 'The field should hold a code, and the answer is not one or has no system. It is kept as text.',
    fix: 'Correct the record, fill in `code_system`, or give the answer a code in `options`.',
  },
  'answer-outside-options': {
    cause: "The answer is none of the field's options, so it gets no code.",
    fix: 'Add it to the column `options`, or correct the record.',
  },
  'not-a-finding': {
    cause: 'The text denies something, or speaks of the past or a relative, so it is not sent as a finding of today.',
    fix: 'To send it, give it a code in `options`. To leave it out without a warning, put it in the column `missing`.',
  },
  'not-a-reference': {
    cause: 'The value cannot be used as a reference to a resource.',
    fix: "Correct the record, or check that the row's type and path are meant to be a reference.",
  },
  'not-a-blood-pressure': {
    cause: 'The value is not a blood pressure such as 120/80.',
    fix: 'Correct the record, or put the text in the column `missing`.',
  },
  'not-a-ratio': {
    cause: 'The value is not a ratio such as 1:64.',
    fix: 'Correct the record, or put the text in the column `missing`.',
  },
  'not-a-range': {
    cause: 'The value is not a range such as 5-10.',
    fix: 'Correct the record, or put the text in the column `missing`.',
  },
  'not-a-position': {
    cause: 'The value is not a latitude and a longitude, such as -8.65 116.32.',
    fix: 'Correct the record, or put the text in the column `missing`.',
  },
  'unit-mismatch': {
    cause: 'The value is written in another unit than its row has.',
    fix: 'Correct the record, or the column `unit`.',
  },
  'unit-missing': {
    cause: "The record's unit is blank, and its code needs one. The number is sent without it.",
    fix: 'Fill in the unit in the record.',
  },
  'unit-of-other-kind': {
    cause: "The record's unit is a mass per volume and its code is for moles, or the reverse. Both are sent.",
    fix: 'Correct the record, or give the results in this unit a code of their own.',
  },
  'implausible-value': {
    cause: 'A number is unusual or impossible for what it measures. The message says whether it is sent.',
    fix: 'Correct the record. If many are so, check the column `unit`. If it means "not measured", put it in the column `missing`.',
  },
  'answers-disagree': {
    cause: 'One answer says no and another gives its detail, such as "not dead" with a date of death. Neither is sent.',
    fix: 'Correct the record.',
  },
  'case-differs': {
    cause: 'An answer misses a condition only because of its letter case.',
    fix: 'If the two spellings mean the same, name both in the condition.',
  },
  'damaged-identifier': {
    cause: 'A spreadsheet has rounded an identifier, as in 3.2E+15, so the record is refused.',
    fix: 'Export the column again from its source, as text.',
  },
  'placeholder-identifier': {
    cause: 'The identifier is what people type when they have none, such as a row of zeros, so it is left out.',
    fix: 'To leave it out without a warning, put it in the column `missing`.',
  },
  'foreign-system': {
    cause: "An identifier's system names another organization than the sender, so the sender's system is used.",
    fix: 'Empty the cell `code_system`.',
  },
  'value-not-sent': {
    cause:
      'The record has a value that is not in its Bundle, because its resource is skipped or it would be invalid there.',
    fix: "Complete or correct the record. If it happens often, check the row's `when` and `path`.",
  },
  'function-failed': {
    cause: 'A function threw an error for this record, or returned the wrong shape.',
    fix: 'Correct the function, or the value that it was given.',
  },
};
