import type { HelpByCode } from '../../finding.js';

export const TEMPLATE_CODES: HelpByCode = {
  'invalid-template': {
    cause: 'The file does not have the shape of a template, or combines keys that cannot go together.',
    fix: 'Correct the key that the message names, or generate the template again.',
  },
  'duplicate-full-url': {
    cause: 'Two resources of the template have the same `fullUrl`.',
    fix: 'Give each its own.',
  },
  'duplicate-path': {
    cause: 'A resource fills the same element twice.',
    fix: 'Remove one of the two entries.',
  },
  'unknown-reference': {
    cause: 'A reference names a `fullUrl` that no resource of the template has.',
    fix: 'Correct the name, or add the resource.',
  },
  'unknown-function': {
    cause: 'The template calls a function that does not exist.',
    fix: 'Correct the name. `fhirloom functions` lists them.',
  },
  'wrong-input-count': {
    cause: 'A call gives a function more or fewer inputs than it takes.',
    fix: 'Match the signature that `fhirloom functions` shows.',
  },
  'wrong-output-count': {
    cause: 'The outputs that a call names do not match those that the function gives.',
    fix: 'Match the signature that `fhirloom functions` shows.',
  },
  'unknown-generated-value': {
    cause: 'The template reads a generated value that no call produces.',
    fix: 'Correct the name, or add the call to `extraLogics`.',
  },
  'circular-value': {
    cause: 'A value is worked out from itself, directly or through other calls.',
    fix: 'Give one of the calls another input.',
  },
  'no-for-each': {
    cause: 'A resource reads `[each/…]`, and has no `forEach`.',
    fix: 'Add `forEach`, or read the field directly.',
  },
  'unguarded-unit': {
    cause: 'A unit would be sent even when its number is empty.',
    fix: 'Pass the unit through `addValueIfNotEmpty`.',
  },
  'misspelt-field': {
    cause: "The template reads a field that no sample has, and nothing reads the samples' field of a similar name.",
    fix: 'Correct the name in the template.',
  },
  'field-not-in-samples': {
    cause: 'No sample has this field, so it was tried only with records that fhirloom made up.',
    fix: 'Add a sample that fills it, or correct its name.',
  },
  'unmapped-field': {
    cause: 'The records have a field that nothing reads, so it is not sent.',
    fix: 'Give it a row in the dictionary. To leave it out on purpose, make its resource `ignore`.',
  },
  'missing-handler': {
    cause: 'When this field is empty, its Observation has neither a value nor a reason for having none.',
    fix: 'Pass the field through a handler such as `handleValueOrDataAbsentReason`, or make it the `keyField`.',
  },
  'handler-mismatch': {
    cause: 'The template reads a field as a number and the samples are text, so nothing of it is sent.',
    fix: 'Send it as `valueString`, through `handleValueOrDataAbsentReason`.',
  },
  'unsplit-blood-pressure': {
    cause: 'The template reads a blood pressure such as 120/80 as one number, so nothing of it is sent.',
    fix: 'Split it with `parseSystolicBP` and `parseDiastolicBP`.',
  },
  'missing-source': {
    cause: "A resource's `meta.source` does not name the source and the record.",
    fix: 'Fill it from `recordSource`.',
  },
  'constant-source': {
    cause: '`meta.source` is the same for every record, so a resource cannot be traced to its own.',
    fix: 'Pass the constant to `recordSource` as the base.',
  },
  'missing-subject': {
    cause: 'A resource does not say whom it is about.',
    fix: 'Add a reference to the Patient, in `subject` or `patient`.',
  },
  'untraceable-subject': {
    cause: "A reference to the patient does not carry the patient's identifier.",
    fix: "Fill the reference's `identifier` from the same field as the Patient's.",
  },
  'wrong-subject': {
    cause: 'A reference points to one patient, and carries an identifier that is not theirs.',
    fix: "Fill the reference and its `identifier` from the same person's fields.",
  },
  'unlinked-baby': {
    cause: 'A second Patient has no identifier, so nothing finds this baby again.',
    fix: "Give the baby its mother's identifier, in the system that the message names.",
  },
  'unfilled-element': {
    cause: 'FHIR or a profile requires an element that no field fills, so it is always sent as unknown.',
    fix: 'Add a row for the element to the dictionary.',
  },
  assumption: {
    cause: 'The Bundles state something that no record or cell says, such as a status.',
    fix: 'If it is wrong, add a row that fills the element, or change its line in `defaults.md`.',
  },
  'wrong-place': {
    cause: "A field's value is sent under the code that the dictionary gives to another field.",
    fix: 'Check whether two fields are swapped in the template, or generate it again.',
  },
  'code-differs': {
    cause: 'A field is sent under another code than the dictionary gives it.',
    fix: 'Correct whichever of the two is wrong.',
  },
  'value-mismatch': {
    cause: 'The Bundle does not hold the value that the sample has.',
    fix: 'Follow the field with `fhirloom explain TEMPLATE FIELD`, and correct the function or the option that changes it.',
  },
  'vital-sign-without-loinc': {
    cause: 'A vital sign has only a SNOMED CT code. Validators hold it to a profile that requires a LOINC code.',
    fix: 'Give the row the LOINC code of that profile.',
  },
  'nothing-converted': {
    cause: 'Every sample is skipped, so nothing shows that the template works.',
    fix: 'Check the conditions, or add a sample that is sent.',
  },
  repaired: {
    cause: 'A resource failed validation, and a built-in rule corrected it.',
    fix: 'Check the change that the message describes.',
  },
  'checked-for-each-record': {
    cause: 'Some records would make this resource invalid, so it is checked each time that a record is converted.',
    fix: 'Nothing is needed if the outcome in the message is acceptable. Otherwise make the source always give the missing value.',
  },
};
