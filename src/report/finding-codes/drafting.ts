import type { HelpByCode } from '../../finding.js';

export const DRAFTING_CODES: HelpByCode = {
  'unknown-question-type': {
    cause: 'The form has a type of question that `init` does not know.',
    fix: 'Check the row in the draft, and fill in its `type`.',
  },
  'options-not-found': {
    cause: 'A question names a list of choices that the form does not have.',
    fix: 'Add the list to the form, or write the answers in the column `options`.',
  },
  'condition-not-copied': {
    cause: "A question's condition needs more than the record's answers, so it is not in the draft.",
    fix: 'Write it in the column `when` if you can. Without it, a question that was not asked counts as unanswered.',
  },
  'field-from-label': {
    cause: 'Some rows have no field name, so they are named after their labels.',
    fix: 'Change the column `field` to the names that the records use.',
  },
  'codes-not-read': {
    cause: 'A column holds clinical codes, and fhirloom does not read it.',
    fix: 'Run `fhirloom init` on the file, or move the codes to the columns `code_system` and `code`.',
  },
  'reference-not-read': {
    cause:
      'A file that was given to learn from is not a readable template or dictionary, so nothing is learnt from it.',
    fix: 'Check the path, and correct the fault that the message names.',
  },
  'not-in-dictionary': {
    cause: 'The template does something that no cell of a dictionary can state, so the draft lacks it.',
    fix: 'Generate from the draft, compare the two templates with `fhirloom diff`, and add what you need by hand.',
  },
  'rows-not-accepted': {
    cause: 'Rows of a draft still have a mark in the column `review`, so they are left out.',
    fix: 'Check each row, and empty its cell `review`.',
  },
  'dangling-link': {
    cause: 'The field map links a header to a data element that cannot be used, so the link sends nothing.',
    fix: "Correct the element's id in the field map.",
  },
  'unlinked-header': {
    cause: 'The field map links a header to nothing, so that column is not sent.',
    fix: 'Give it a data element if it should be sent.',
  },
  'unlinked-elements': {
    cause: 'The field map links no header to some data elements.',
    fix: 'Add a link for each element that your records have.',
  },
  'shared-element': {
    cause: 'Several headers are linked to one data element. They get the same code, and nothing tells them apart.',
    fix: 'Give each header a data element of its own.',
  },
};
