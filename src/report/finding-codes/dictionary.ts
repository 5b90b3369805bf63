import type { HelpByCode } from '../../finding.js';

export const DICTIONARY_CODES: HelpByCode = {
  'empty-dictionary': {
    cause: 'The dictionary has a header and no rows.',
    fix: 'Add a row for each field, or draft the rows with `fhirloom init`.',
  },
  'missing-column': {
    cause: 'The header lacks a column that is needed, such as `field` or `resource`.',
    fix: 'Add the column, or name your header under `dictionaryHeaders` in `fhirloom.json`. `fhirloom init` converts other layouts.',
  },
  'unknown-column': {
    cause: 'The dictionary has a column that fhirloom does not read.',
    fix: 'If it is meant to be read, correct its header or name it under `dictionaryHeaders` in `fhirloom.json`.',
  },
  'duplicate-row': {
    cause: 'Two rows say the same.',
    fix: 'Delete one of them.',
  },
  'missing-field': {
    cause: 'A row has neither a field nor a constant.',
    fix: 'Fill in `field`, or put a constant in `value`.',
  },
  'missing-resource': {
    cause: 'A row does not say which resource its field goes to.',
    fix: 'Name a resource type in the column `resource`, or write `ignore`.',
  },
  'missing-path': {
    cause: 'A row does not say where in the resource its value goes, and this type has no usual place.',
    fix: 'Name the element in the column `path`.',
  },
  'missing-extension-url': {
    cause: 'A row fills an extension, and does not give its URL.',
    fix: 'Write the path as `extension(url)`.',
  },
  'missing-system': {
    cause: 'A reference or a shared identifier has no system, so its id cannot be worked out.',
    fix: "Put the identifier's system in the column `code_system`.",
  },
  'unknown-resource-type': {
    cause: 'FHIR R4 has no resource type of this name.',
    fix: 'Correct the name. The message offers the nearest one.',
  },
  'unknown-path': {
    cause: 'The resource has no such element in FHIR R4, or the path stops at an element that has parts.',
    fix: "Correct the path, or name one of the element's parts.",
  },
  'unknown-type': {
    cause: 'The column `type` holds a word that is not known, or a reference that does not name one resource type.',
    fix: 'Use a type that the message lists, or map your word under `typeNames` in `fhirloom.json`.',
  },
  'unknown-unit': {
    cause: 'The unit is neither a UCUM code nor a spelling that fhirloom knows.',
    fix: 'Write its UCUM code in the column `unit`, such as `mg/dL` or `{tablet}`.',
  },
  'unknown-subject': {
    cause: 'The column `subject` holds a word that is not known.',
    fix: 'Write `mother` or `baby`.',
  },
  'unknown-code-system': {
    cause: 'A code has no system, or its system is neither a known name nor a URL.',
    fix: "Put a name such as `LOINC`, or the system's URL, in the column `code_system`.",
  },
  'unknown-reason': {
    cause: 'The column `missing` gives a reason that FHIR does not have for an absent value.',
    fix: 'Use one that the message lists, such as `not-performed`.',
  },
  'unknown-field': {
    cause:
      'An expression, a command or an option names a field that the dictionary, the template or the table does not have.',
    fix: 'Correct the name. If an expression needs a field that the samples lack, give it a row with the resource `ignore`.',
  },
  'invalid-key': {
    cause: 'The column `key` holds an unknown word, or marks a row that cannot be a key or be shared.',
    fix: 'Write `yes` on a field that tells records apart, write `shared` on an identifier, or empty the cell.',
  },
  'invalid-expression': {
    cause: 'The expression in `when` or `value` cannot be read, or a `skip` row has no condition.',
    fix: 'Correct the cell at the position that the message gives.',
  },
  'invalid-constant': {
    cause: 'A constant is empty, or does not fit the element that it fills.',
    fix: "Write it in the element's form, such as `2024-03-01` for a date or `Organization/123` for a reference.",
  },
  'invalid-option': {
    cause: 'An option has a code and no system, has two meanings, or belongs to no question.',
    fix: 'Write each option once, as `answer=system|code|display`.',
  },
  'option-file-not-found': {
    cause: 'The column `options` names a file that does not exist.',
    fix: "Correct the path, which starts from the dictionary's folder.",
  },
  'invalid-option-file': {
    cause: 'A file of options is empty, lacks a column, or has a faulty row.',
    fix: 'Give it a column `answer` beside `code` or `display`, and correct the row that the message names.',
  },
  'inexact-mapping': {
    cause: 'A ConceptMap has no single equivalent or wider target for an answer, so the answer is sent as text.',
    fix: 'To send a code, give that option in the cell `options`, after the file.',
  },
  'damaged-code': {
    cause: 'A spreadsheet has turned a code into a date or a rounded number, and the code cannot be recovered.',
    fix: 'Format the column as text, and enter the code again.',
  },
  'code-recovered': {
    cause: 'A spreadsheet changed a code, and fhirloom worked out the original.',
    fix: 'Check the code, format the column as text, and enter it again.',
  },
};
