import type { HelpByCode } from '../../finding.js';

export const EXPORT_CODES: HelpByCode = {
  'file-edited': {
    cause: 'The export would replace a file that you edited or wrote, so nothing is written.',
    fix: 'Export to another folder, or give `--force` to replace the file.',
  },
  'edited-file-kept': {
    cause: 'You edited a file for which the export has nothing new, so it is kept. The others are written.',
    fix: 'Nothing is needed. `--force` replaces it.',
  },
  'invalid-receipt': {
    cause: '`fhirloom-export.json`, which records what the last export wrote, has the wrong shape.',
    fix: 'Restore it from version control, or export to an empty folder.',
  },
  'no-credential-owner': {
    cause: '`--owner` was never given, so `project.yaml` has a made-up owner for the credential.',
    fix: 'Before you deploy, export with `--owner` and the email address of the OpenFn user who holds it.',
  },
  'function-not-exported': {
    cause: "The template calls one of the project's own functions, whose code cannot be exported.",
    fix: 'Use a built-in function, or work out the value in an earlier step and read it as a field.',
  },
  'lookup-not-exported': {
    cause:
      '`getPatientIdWithFuzzyLogic` searches no server in OpenFn, so a patient whom the server holds under another id is created again.',
    fix: 'Send this source with `fhirloom run`.',
  },
  'merge-not-exported': {
    cause:
      '`mergeWithExistingData` has no effect in OpenFn. Each upload replaces the resource, with whatever others added to it.',
    fix: 'If others change these resources, send with `fhirloom run`.',
  },
  'target-not-exported': {
    cause:
      'The exported upload only adds to this target. It cannot correct a record, change a Patient or close an episode.',
    fix: 'If you need those, send with `fhirloom run`.',
  },
  'terminology-not-exported': {
    cause: "The record names a code's system, and the job cannot check that the code exists in every system.",
    fix: 'If those codes must be checked, send with `fhirloom run`.',
  },
  'check-not-exported': {
    cause: 'The job checks this resource for each record, but not against every rule. The server may still refuse it.',
    fix: 'For the whole check, send with `fhirloom run`.',
  },
  'not-one-record': {
    cause: "The job's `state.data` holds no record, or several.",
    fix: 'Post each record by itself.',
  },
  'rounded-number': {
    cause: 'The job got a number so long that JSON may have rounded it.',
    fix: 'Send it in quotation marks.',
  },
};
