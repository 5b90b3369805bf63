import type { HelpByCode } from '../../finding.js';

export const PLANNING_CODES: HelpByCode = {
  'nothing-mapped': {
    cause: 'No row sends its field to a resource.',
    fix: 'Fill in the column `resource` for the fields that you want to send.',
  },
  'no-patient': {
    cause: 'No row describes the Patient, so nothing says whom a record is about.',
    fix: 'Add a row with the resource `Patient` and the path `identifier.value`.',
  },
  'samples-do-not-match': {
    cause: "The samples have none of the dictionary's fields.",
    fix: 'Check that both files are of the same form, and that the column `field` has the names that the records use.',
  },
  'field-renamed': {
    cause: 'The samples have a field under a slightly different name than the dictionary gives it.',
    fix: 'Correct the name in the dictionary.',
  },
  'type-mismatch': {
    cause: "The row's type does not fit the element in its path.",
    fix: 'Change the column `type` or the column `path`.',
  },
  'other-unspecified': {
    cause:
      'A list of diagnoses, medicines or the like has the option "Other", and no row says which. That choice is not sent.',
    fix: 'Add a row for the field that specifies it, on the text of the same element. If the form has none, put the option in the column `missing`.',
  },
  'path-taken': {
    cause: 'Two rows fill the same element of one resource.',
    fix: 'Give one of them another `instance`, or another path.',
  },
  'part-without-number': {
    cause: 'A row gives a unit or a comparator, and nothing shows which number it belongs to.',
    fix: "Put the row below its number's row, or give both the same `instance`.",
  },
  'repeat-mismatch': {
    cause: 'A field is in a repeat, and the Patient, Encounter or key that it fills does not repeat with it.',
    fix: 'Use a field outside the repeat, or send this one to a resource that repeats.',
  },
  'constant-alone': {
    cause: 'A row adds a constant to a resource that no field makes, so it is not sent.',
    fix: 'Give it the `instance` of a row with a field, or say in `when` for which records it holds.',
  },
  'value-unused': {
    cause: "A row has both a field and a constant. The field's answers are sent, and the constant is not.",
    fix: 'To send the constant, empty the cell `field`. Otherwise empty the cell `value`.',
  },
  'options-unused': {
    cause: 'A numeric row has options, which are not used.',
    fix: 'If the numbers are codes, make the type `coded`.',
  },
  'invalid-patch': {
    cause: 'Rows that patch a resource on the server lack its id, change nothing, or add to a list.',
    fix: "Give one row for the resource's `id`, and rows for elements that hold a single value.",
  },
  'condition-never-holds': {
    cause: 'The condition in `when` leaves out every answer that the samples have for this field.',
    fix: 'Compare the condition with the answers as the records write them, or add a sample that meets it.',
  },
  'uncoded-resource': {
    cause: 'A resource has no code, so only its text says what it is. Some targets refuse that.',
    fix: 'Fill in `code_system` and `code`, or give the options codes. `fhirloom codes` searches for one.',
  },
  'function-not-taken': {
    cause: 'The reference template uses a function that this project does not have, so that part is not copied.',
    fix: "Name the function's module as `functions` in `fhirloom.json`.",
  },
  'key-inferred': {
    cause: 'The samples show that more fields are needed to tell records apart, so those became part of the key.',
    fix: "Put `yes` in the column `key` of these fields, or of a field that holds each record's own id.",
  },
  'class-inferred': {
    cause: "A row dates an admission and no row gives the Encounter's class, so it is sent as inpatient.",
    fix: 'Add a row for Encounter `class` with the right code.',
  },
  'visit-without-date': {
    cause: 'A group of fields forms a visit, and no row gives its date.',
    fix: 'Add a row for Encounter `period.start` to the group.',
  },
  'missing-encounter': {
    cause: 'The target or a profile requires a dated visit for these fields, and no row gives one.',
    fix: 'Add a row for Encounter `period.start`.',
  },
  'timezone-assumed': {
    cause: 'The records have times without a zone, and you gave none.',
    fix: 'Give the zone in which they were recorded with `--timezone`.',
  },
  'no-unit': {
    cause: 'A number has no unit in its row, its code or the samples, so it is sent without one.',
    fix: 'Put its unit in the column `unit`, or `1` for a plain number.',
  },
  'unit-assumed': {
    cause: 'The target needs a unit and the row names none, so the value is sent with the unit `1`.',
    fix: 'Fill in the column `unit`, or make the type `integer`.',
  },
  'unit-does-not-fit': {
    cause: "The row's unit does not measure what its code does, or the profile does not allow it.",
    fix: 'Check the columns `code` and `unit`.',
  },
  'unit-converted': {
    cause: 'The profile allows only another unit, so each value is converted to it.',
    fix: "Check that the row's unit is the one in which the values were recorded.",
  },
  'words-in-numeric': {
    cause: 'The row says that the field is a number, and every sample is words.',
    fix: 'Correct the column `type`, or add a sample with a number.',
  },
  'stand-in-value': {
    cause: 'A value such as 999 stands far from the other samples, so it is taken to mean "no value" and is not sent.',
    fix: 'Put it in the column `missing`. If it is real, put there only the values that do stand for none.',
  },
  'answers-unclear': {
    cause: "fhirloom cannot tell what some of a field's answers mean, so they are not sent.",
    fix: 'Say what each means in the column `options`, such as `1=yes; 2=no`.',
  },
  'answers-inferred': {
    cause: "fhirloom worked out what a field's answers mean, and a person should confirm it.",
    fix: 'Check the reading in the message, and write it in the column `options`.',
  },
  'unknown-language': {
    cause: 'The language is not a valid tag, the form has no labels in it, or fhirloom knows no words of it.',
    fix: 'Correct the language. If fhirloom lacks it, say what the answers mean in the columns `options` and `missing`.',
  },
  'baby-assumed': {
    cause: 'The form has several babies and this field has no number, so only the first baby gets its value.',
    fix: 'Give a row for each baby, with its number as the `instance`.',
  },
  'subject-unclear': {
    cause:
      "A row's name, description and code disagree on whether it is the mother's or the baby's, or it measures a baby and the only Patient is the mother.",
    fix: 'Put `mother` or `baby` in the column `subject`. A baby needs a row on its own Patient, such as its date of birth.',
  },
  'pressures-apart': {
    cause:
      '`blood-pressure: panel` joins the pressures of one field, such as 120/80. Two columns stay two Observations, and so keep their ids.',
    fix: 'For one panel, give both rows the same `instance`. To keep them apart, give each its own.',
  },
  'codes-as-text': {
    cause:
      "Some answers look like codes of the element's value set, but they may mean something else. All are sent as text.",
    fix: 'Say what they mean in `options`, or put the system in `code_system` if all are its codes. To keep the text, make the type `text`.',
  },
  'second-name': {
    cause: "A second row gives the Patient a whole name. It may be another person's, such as a baby's.",
    fix: 'For a baby, put `baby` in the column `subject` of its rows. For a second name, write the path as `name[1].text`.',
  },
  'about-a-relative': {
    cause: "The row speaks of a relative, and would be sent as the patient's own finding.",
    fix: "Make the resource `FamilyMemberHistory`, or give the code of a family history. If it is the patient's own, say so in `description`.",
  },
  'about-the-past': {
    cause: 'The row speaks of the past, and would be sent with the date of the visit.',
    fix: 'Add a row that dates it, or give a code that says when it was.',
  },
  'death-not-recorded': {
    cause:
      'An answer says that the patient has died and no row fills `Patient.deceased`, so the Patient is sent as if alive.',
    fix: 'Add a row for Patient `deceasedBoolean` with the value `true`, and that answer as its condition in `when`.',
  },
  'identifier-not-shared': {
    cause:
      'A row refers to a resource by an identifier that no source of the project shares, so the reference leads nowhere.',
    fix: 'Put `shared` in the column `key` of the row that gives the identifier, and give both rows one `code_system`.',
  },
  'unlinked-identifier': {
    cause: 'Two sources of the project have the same identifier, and their resources are not linked.',
    fix: "Put `shared` in the column `key` in both, or make one row a reference to the other's resource.",
  },
};
