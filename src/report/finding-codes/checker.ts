import type { HelpByCode } from '../../finding.js';

export const CHECKER_CODES: HelpByCode = {
  'unknown-element': {
    cause: 'The resource has a key that FHIR R4 does not define there.',
    fix: 'Correct its spelling, or move the data to an extension.',
  },
  'missing-element': {
    cause: 'An element that FHIR or a profile requires is absent.',
    fix: 'Add it. For a generated resource, add a row with that path to the dictionary.',
  },
  'empty-element': {
    cause: 'An element is null, or is an empty text, list or object. FHIR allows none of these.',
    fix: 'Leave the element out.',
  },
  'wrong-cardinality': {
    cause: 'An element that repeats is not a list, or one that does not repeat is a list.',
    fix: 'Add or remove the square brackets.',
  },
  'two-choices': {
    cause: 'An element is given in two types at once, such as `valueString` and `valueQuantity`.',
    fix: 'Keep one of them.',
  },
  'invalid-value': {
    cause: 'A value does not have the form that its type requires, such as a date, a URL or a reference.',
    fix: 'Write it in the form that the message describes.',
  },
  invariant: {
    cause:
      'The resource breaks a rule of FHIR or of a profile that relates its elements. The message gives the rule and its key.',
    fix: 'Change the elements that the rule names.',
  },
  'too-deep': {
    cause: 'The resource is nested too deeply to be checked.',
    fix: 'Check what produced it, and flatten it.',
  },
  'attachment-mismatch': {
    cause: "An attachment's `size` or `hash` does not match its data.",
    fix: 'Work them out again from the data, or leave them out.',
  },
  'invalid-narrative': {
    cause: 'The narrative is not the restricted XHTML that FHIR allows, or a link in it leads nowhere.',
    fix: 'Correct `text.div`, or leave the narrative out.',
  },
  'invalid-bundle': {
    cause: "The Bundle's first entry or its links do not fit its type.",
    fix: "Correct the entry or the link that the message names, or the Bundle's `type`.",
  },
  'invalid-full-url': {
    cause: "An entry's `fullUrl` is missing, is not absolute, or disagrees with the resource's type and id.",
    fix: "Give a `urn:uuid:` URL, or one that ends in the resource's type and id.",
  },
  'unlinked-entry': {
    cause: 'No reference links an entry of a document or a message to its first entry.',
    fix: 'Refer to the entry, or remove it.',
  },
  'dangling-reference': {
    cause: 'A reference points to nothing.',
    fix: 'Add the resource that it names, or correct the reference.',
  },
  'ambiguous-reference': {
    cause: 'A reference fits several resources.',
    fix: 'Make it name one. In a template, a reference into a repeat must come from the same repeat.',
  },
  'wrong-reference-type': {
    cause: 'A reference points to a type of resource that is not allowed there, or that it does not claim.',
    fix: 'Point it to one of the types that the message lists.',
  },
  'wrong-aggregation': {
    cause:
      'A profile says whether the target of a reference is contained, in the Bundle or elsewhere, and this one is not.',
    fix: 'Put the target where the profile asks.',
  },
  'invalid-extension': {
    cause: "An extension's URL is not valid here, or the extension is not used as its definition says.",
    fix: 'Compare it with its definition: its URL, its parts, and whether it is a modifier.',
  },
  'unknown-extension': {
    cause: 'Nothing that is loaded defines this extension.',
    fix: 'Correct its URL, or give its package with `--ig`.',
  },
  'extension-context': {
    cause: 'An extension is on an element where its definition does not allow it.',
    fix: 'Move it to one of the places that the message lists.',
  },
  'code-not-allowed': {
    cause: 'The element takes only the codes of one value set, and this is none of them.',
    fix: 'Use a code that the message lists. In a dictionary, map each answer to one in `options`.',
  },
  'code-outside-value-set': {
    cause: 'The element should take a code from a value set if any fits, and has none from it.',
    fix: 'Use a code of that value set, unless none has your meaning.',
  },
  'invalid-answer': {
    cause:
      'An answer in a QuestionnaireResponse does not fit its Questionnaire. Or a saved answer in the decisions file is not one that its question offers.',
    fix: 'Change the answer to one that the question allows.',
  },
  'unknown-profile': {
    cause: 'A profile that is needed is not loaded.',
    fix: 'Correct its URL, or give its package with `--ig`.',
  },
  'wrong-profile': {
    cause: 'The profile is for another type of resource.',
    fix: "Name a profile of this resource's type.",
  },
  'no-matching-profile': {
    cause: 'The element must conform to one of several profiles, and conforms to none.',
    fix: 'Start with the fault that the message gives for the nearest one.',
  },
  'wrong-type': {
    cause: 'A profile does not allow this type for the element.',
    fix: 'Use one of the types that the message lists.',
  },
  'too-many': {
    cause: 'An element occurs more often than a profile allows.',
    fix: 'Remove the extra ones.',
  },
  'missing-slice': {
    cause: 'A profile requires a certain kind of item in a list (a slice), and the list has too few.',
    fix: 'Add an item with the system, code or URL that marks the slice.',
  },
  'no-matching-slice': {
    cause: 'A profile allows only certain kinds of item in a list (its slices), and this item is none of them.',
    fix: 'Change the item to fit a slice, or remove it.',
  },
  'ambiguous-slice': {
    cause: "An item of a list fits two of a profile's slices.",
    fix: 'Change it so that it fits one. If that cannot be done, the profile has a fault.',
  },
  'slice-order': {
    cause: "A profile fixes the order of a list's items, and this one is out of place.",
    fix: 'Order the items as the profile orders its slices.',
  },
  'fixed-value': {
    cause: "A profile fixes this element's value, and the resource has another.",
    fix: 'Use exactly the value in the message.',
  },
  'pattern-mismatch': {
    cause: "A value lacks what a profile's pattern requires, or does not match its regular expression.",
    fix: 'Change it to match the pattern in the message.',
  },
  'wrong-length': {
    cause: 'A text is longer or shorter than a profile allows.',
    fix: 'Bring it within the limit in the message.',
  },
  'out-of-range': {
    cause: "A value is below a profile's minimum or above its maximum.",
    fix: 'Correct the value, and check its unit.',
  },
  'profile-unchecked': {
    cause:
      'A profile or an extension applies and is not checked, because it is not loaded, or because a vital sign has only a related LOINC code, as a systolic pressure by itself does.',
    fix: "Give a missing package with `--ig`. For a blood pressure, give its two rows the same `instance`, or decide `blood-pressure: panel` if one field holds both. For another vital sign, add the profile's own LOINC code as a second coding.",
  },
  'questionnaire-unchecked': {
    cause: "A response's Questionnaire is not loaded, so the answers are not checked against it.",
    fix: 'Give the Questionnaire with `--ig`.',
  },
  'value-set-unchecked': {
    cause: 'A code is not checked against a value set, usually because that or its code system is not loaded.',
    fix: 'Give the package with `--ig`. If it needs a large system such as SNOMED CT, check the code with a terminology server.',
  },
  'slice-unchecked': {
    cause: "What is loaded cannot tell a profile's slices apart, so they are not checked.",
    fix: 'Give the missing profiles and value sets with `--ig`.',
  },
  'invariant-unchecked': {
    cause: 'A rule needs something that is not at hand, such as a value set or another resource, so it is not checked.',
    fix: 'Supply what the message names, or check that rule by other means.',
  },
  'rule-unchecked': {
    cause: 'A rule of a profile or a Questionnaire cannot be evaluated, or is about an element that R4 lacks.',
    fix: "Check that rule by other means, such as HL7's validator.",
  },
};
