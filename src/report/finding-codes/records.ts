import type { HelpByCode } from '../../finding.js';

export const RECORD_CODES: HelpByCode = {
  'empty-record': {
    cause: 'The record has a value for no field that the template reads.',
    fix: 'Remove the record, or check that the file belongs to this template.',
  },
  'empty-bundle': {
    cause: 'Every resource is skipped for this record, so there is nothing to send.',
    fix: 'Check the record and the conditions. To skip such records on purpose, add a row with the resource `skip`.',
  },
  'void-record': {
    cause: 'The form marks the record as deleted or rejected, so it is skipped.',
    fix: 'To skip such records without a warning, add the `skip` row that the message gives.',
  },
  'no-condition-holds': {
    cause: "No row's condition holds for this record, so it is skipped.",
    fix: 'Add a row for such records, or one with the resource `skip`.',
  },
  'subject-skipped': {
    cause: 'A resource is sent without a reference, because the resource that it would point to is skipped.',
    fix: 'Complete the fields of the skipped resource in the record.',
  },
  'invalid-resource': {
    cause: 'This record would give an invalid resource, so it is refused.',
    fix: 'Correct the value that the message names.',
  },
  'no-record-key': {
    cause: 'Nothing names the record, so its ids come from its content. An edited copy would get other ids.',
    fix: "Put `yes` in the column `key` of a field that holds each record's own id.",
  },
  'repeated-record-key': {
    cause: 'Two records have the same key, so they get the same ids and one would replace the other.',
    fix: 'If they are different records, put `yes` in the column `key` of the fields that tell them apart. If they are versions in a table, give `run` an `--order-by`.',
  },
  'duplicate-id': {
    cause: 'Two resources of a record get the same id, or two elements of one resource have it.',
    fix: 'Check that different people have different identifiers, and that each item of a repeat has its own key.',
  },
  'panel-conflict': {
    cause: 'Two records belong to one panel, such as a blood pressure, and disagree about a part of it.',
    fix: 'If they are two measurements, put `yes` in the column `key` of the test and of the fields that tell them apart.',
  },
  'panel-not-joined': {
    cause: 'The record is one row of a panel, and is converted alone. Its Bundle replaces what the other rows gave.',
    fix: 'Convert the whole table with `fhirloom convert` or `fhirloom run`.',
  },
  'edited-record': {
    cause:
      'The record was edited after it was submitted. What only its earlier version gave stays on a server that has it.',
    fix: 'Send it with `fhirloom run`, which knows what was sent.',
  },
  'unidentified-patient': {
    cause: 'Nothing identifies the patient, so the record gets a Patient of its own.',
    fix: "Fill in the patient's identifier in the record.",
  },
  'identifier-of-another': {
    cause: 'Two records have the same identifier for people with different details. They would become one Patient.',
    fix: 'Correct one of the records. If the identifier stands for none, put it in the column `missing`.',
  },
  'identifier-spelled-twice': {
    cause: 'Two records write one identifier in two ways, so they give two Patients.',
    fix: 'Write it in one way in the source.',
  },
  'details-differ': {
    cause: "Two records give one patient different details, such as two birth dates. The later record's are sent.",
    fix: 'Correct the record that is wrong.',
  },
  'patient-doubled': {
    cause: 'Two records have the same name and birth date and no identifier joins them, so they give two Patients.',
    fix: 'Add a row on `identifier.value` for this person. Its `value` may be made of several fields.',
  },
  'column-missing': {
    cause: 'The source lacks a column that the template reads.',
    fix: 'Export that column too, or make its resource `ignore` and generate again.',
  },
  'column-empty': {
    cause: 'No record of the export has a value for a field that the template reads.',
    fix: 'Check that the export has the column, under this name.',
  },
  'column-silent': {
    cause: 'A field that used to be filled has no value after a certain record.',
    fix: 'Check whether the form has renamed or dropped the question.',
  },
  spike: {
    cause: 'One value is far more frequent than any other, as a stand-in such as 99 would be.',
    fix: 'If it stands for no value, put it in the column `missing`.',
  },
};
