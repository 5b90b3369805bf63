import type { HelpByCode } from '../../finding.js';

export const FILE_CODES: HelpByCode = {
  'unreadable-file': {
    cause: 'The file does not exist, is a folder, or may not be read.',
    fix: "Check the path and the file's permissions.",
  },
  'empty-file': {
    cause: 'The file holds nothing, or holds no table.',
    fix: 'Check that the download or the export finished.',
  },
  'no-records': {
    cause: 'The file or table can be read, and has no record in it.',
    fix: 'Export it again with at least one record.',
  },
  'not-text': {
    cause: 'The file is not text, and is not a workbook that fhirloom reads.',
    fix: 'Save it as CSV, JSON or `.xlsx`.',
  },
  'invalid-json': {
    cause: 'The file is not valid JSON, is XML, or has a key twice in one object.',
    fix: 'Correct the line that the message names, or export the file again as JSON.',
  },
  'invalid-csv': {
    cause: 'The CSV cannot be split into cells, usually because a quotation mark is not closed.',
    fix: 'Correct the row that the message names, or save the file again from a spreadsheet program.',
  },
  'invalid-workbook': {
    cause: 'The workbook is damaged, or is not in the `.xlsx` format.',
    fix: 'Open it in a spreadsheet program, and save it again as `.xlsx` or CSV.',
  },
  'encoding-guessed': {
    cause: 'The file is not UTF-8, so it is read as Windows-1252.',
    fix: 'If accented letters come out wrong, save the file as UTF-8 or set `encoding` in `fhirloom.json`.',
  },
  'unknown-encoding': {
    cause: 'The file is not UTF-8, and its text makes no sense as Windows-1252 either.',
    fix: 'Save the file as UTF-8, or name its `encoding` in `fhirloom.json`.',
  },
  'mixed-encoding': {
    cause: 'Part of the file is UTF-8 and part is not. This happens when two exports are joined.',
    fix: 'Export the whole file again as UTF-8.',
  },
  'over-limit': {
    cause: 'The input is larger, or is nested more deeply, than a limit that the message names.',
    fix: 'Check that it is the right file. As samples, give fewer records: `convert` and `run` take any number.',
  },
  'not-a-record': {
    cause: 'An item in a JSON file of records is not an object.',
    fix: 'Remove the item, or write it as an object of fields and values.',
  },
  'row-passed-over': {
    cause: 'A row holds totals, units, a title or the header again, so it is not read as a record.',
    fix: 'Check that the row is no record. Delete it to end the message.',
  },
  'uneven-row': {
    cause: 'A row has more or fewer cells than the header, so its values may be in the wrong columns.',
    fix: 'Correct the row. A cell that holds the separator needs quotation marks around it.',
  },
  'duplicate-header': {
    cause: 'Two columns have the same header.',
    fix: 'Give each column a header of its own.',
  },
  'several-sheets': {
    cause: 'Several sheets of the workbook have the same fields, so all of them are read as records.',
    fix: 'Hide or delete any sheet that should not be read.',
  },
  'sheet-not-read': {
    cause: 'A sheet of the workbook is left out, because its columns are not those of the dictionary or the records.',
    fix: 'If you need the sheet, save it as a file of its own. For a dictionary, name its headers under `dictionaryHeaders` in `fhirloom.json`.',
  },
  'formula-without-value': {
    cause: 'A cell has a formula and no saved result, so it is read as blank.',
    fix: 'Open the workbook in a spreadsheet program and save it.',
  },
  'rounded-column': {
    cause: 'Every long number in a column ends in 0, which suggests that a spreadsheet rounded them.',
    fix: 'Export the column again from its source, as text.',
  },
  'ambiguous-field': {
    cause:
      'Two columns of the records fit one field, or one column fits two fields. Records that hold them are refused.',
    fix: 'Give each field its group in the dictionary, as `group/field`, and generate again with this export.',
  },
  'field-linked': {
    cause: 'A column is read as a field with a similar name, although most other columns match their fields exactly.',
    fix: 'If the column is another question, add it to the dictionary and generate again.',
  },
  'repeat-without-record': {
    cause: 'A row of a repeat has no record to belong to.',
    fix: 'Export the form again, whole. Sort a REDCap export by its first column.',
  },
  'repeat-not-in-file': {
    cause: 'The file has only a link to the rows of a repeat, and not the rows.',
    fix: 'Download it again with `$expand=*`.',
  },
  'more-pages': {
    cause: "The file is one page of an API's answer, and more pages follow.",
    fix: 'Download the other pages too.',
  },
};
