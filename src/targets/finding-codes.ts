import type { HelpByCode } from '../finding.js';

export const TARGET_CODES: HelpByCode = {
  'target-rule': {
    cause: 'The resource breaks a published rule of the receiving server, which would refuse it.',
    fix: 'Supply or correct the element that the message names, usually with a row of the dictionary.',
  },
  'target-tolerates': {
    cause: 'The resource breaks a published rule of the receiving server, which has accepted the like all the same.',
    fix: 'Meet the rule if you can, since the server may come to enforce it.',
  },
  'target-habit': {
    cause: 'The resource lacks an element that the receiving server expects, though it may do without.',
    fix: 'If your records have the value, add a row for it.',
  },
  'missing-row': {
    cause: 'The target takes no such resource without an element that no row gives, and that only you can know.',
    fix: 'Add the rows that the message names.',
  },
  'new-patients-held': {
    cause:
      'The dictionary lacks what the target needs to register a patient, so `run` holds every patient who is new to it.',
    fix: 'Add the rows that the message names, unless every patient is registered there already.',
  },
  'own-questions': {
    cause:
      "The target takes answers only to its own Questionnaires, so your form's questions are sent in another way or left out.",
    fix: "Give each question a code and the resource `Observation`, or add a row on `questionnaire` with one of the target's URLs.",
  },
  'future-time': {
    cause: 'SatuSehat refuses a time that lies in the future. For what is planned or expected, this is only a warning.',
    fix: 'Correct the record, and check `--timezone`.',
  },
  'unknown-visit-number': {
    cause: 'SatuSehat knows only certain visit numbers for a programme, so this visit is sent without one.',
    fix: 'Check the number. If it is right, nothing is needed.',
  },
  'malformed-nik': {
    cause:
      'The value cannot be a NIK, for the reason in the message. It is sent, but no other record is matched by it.',
    fix: 'Correct the record. If the value stands for none, put it in the column `missing`.',
  },
};
