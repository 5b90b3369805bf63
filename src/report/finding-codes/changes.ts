import type { HelpByCode } from '../../finding.js';

export const CHANGE_CODES: HelpByCode = {
  'template-stale': {
    cause: '`generate --check` found that the template is missing, or would change.',
    fix: 'Run `fhirloom generate`, and commit what it writes.',
  },
  'template-change': {
    cause: 'A template changes in the way that the message describes.',
    fix: 'Check that you meant the change. A breaking one conflicts with data that was already sent.',
  },
  'template-edited': {
    cause: 'The template in place was not generated in this project, or cannot be read, so it is left as it is.',
    fix: 'Give another `--name`, or `--force` to replace it.',
  },
  'source-replaced': {
    cause: 'The template in place came from another dictionary than the one that you gave.',
    fix: 'If this is another form, give it its own `--name`.',
  },
  'merge-conflict': {
    cause: 'You edited a part of the template by hand, and the new result changes the same part differently.',
    fix: 'Make the two agree, or give `--prefer edited` or `--prefer generated`.',
  },
  'conflict-settled': {
    cause: 'A hand edit and the new result conflicted, and the one that you preferred was taken.',
    fix: 'Check that the template has the version that you want.',
  },
  'edit-beside-change': {
    cause: 'A hand edit, such as a label, stands beside a code or value that has changed. Both are taken.',
    fix: 'Check that your edit still fits.',
  },
  'review-cancelled': {
    cause: 'The questions in the terminal were broken off, so the template is left as it is.',
    fix: 'Run the command again, and answer to the end.',
  },
  'inseparable-change': {
    cause: 'You rejected a change that follows from one that you accepted.',
    fix: 'Accept it, or reject its cause too.',
  },
  'ids-kept': {
    cause: 'The template keeps its earlier way of making ids, so that resources which were sent keep theirs.',
    fix: 'If nothing has been sent yet, `generate --rekey` gives the ids of a fresh generation. Do so when a Patient has gained an identifier.',
  },
  'ids-changed': {
    cause:
      'The new template gives some resources other ids. A server that holds the earlier ones would get each twice.',
    fix: 'If records were sent already, send the whole source with `run --complete`, which retracts the earlier resources.',
  },
  'cannot-run': {
    cause: '`diff --records` cannot convert the records, because one of the templates has errors.',
    fix: 'Run `fhirloom validate` on that template, and correct what it finds.',
  },
  'not-compared': {
    cause: 'A definition is left out of the comparison, because it constrains no R4 type or its base is not loaded.',
    fix: 'Give the package of a missing base with `--ig`.',
  },
  'template-no-longer-passes': {
    cause: 'A template has an error under the newer definitions that it did not have under the older.',
    fix: 'Change its dictionary to meet the new rule, and generate again.',
  },
  'template-not-checked': {
    cause: 'A template could not be tried against the definitions that are compared.',
    fix: 'Run `fhirloom validate` on it, and supply what it lacks, such as its samples.',
  },
};
