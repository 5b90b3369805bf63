import type { HelpByCode } from '../../finding.js';

export const DELIVERY_CODES: HelpByCode = {
  'no-server': {
    cause: 'No server is named.',
    fix: 'Give `--server`, or `delivery.server` in `fhirloom.json`.',
  },
  'invalid-address': {
    cause: 'The address of a server, a queue or a table is not in the expected form, or has a password in it.',
    fix: 'Write it as the message shows, and give credentials in environment variables.',
  },
  'invalid-credentials': {
    cause: 'The environment variables for signing in are incomplete or malformed.',
    fix: 'Set the variables that the message names.',
  },
  'not-authorised': {
    cause: 'The service refused the credentials, or no token could be got with them.',
    fix: 'Check that they are current, are for this server, and allow what the run does.',
  },
  'unencrypted-server': {
    cause: 'The server is reached without TLS, so records and credentials can be read on the way.',
    fix: 'Use its `https://` address.',
  },
  'foreign-address': {
    cause: 'The server redirects, or links its next page, to another address. fhirloom does not follow that.',
    fix: 'Give `--server` the address that the server calls its own.',
  },
  'server-not-capable': {
    cause: "The server's CapabilityStatement says that it lacks something that the run needs.",
    fix: 'Check the address. If the statement is wrong, override it as the message says.',
  },
  'server-unavailable': {
    cause: 'The server did not answer, or kept failing after several tries.',
    fix: 'Run again later. Records that were sent are not sent twice.',
  },
  'unexpected-reply': {
    cause: "The server's reply is not the FHIR that was expected.",
    fix: 'Check that `--server` is the FHIR base URL, and run again.',
  },
  'server-rejected': {
    cause: "The server refused a record. The message gives the server's reason.",
    fix: 'Correct the record or the dictionary, and run again.',
  },
  'run-stopped': {
    cause: 'The run stopped before its last record.',
    fix: 'Remove the cause in the message. The next run goes on from there.',
  },
  'run-in-progress': {
    cause: 'Another run is using the same log, or has taken it over.',
    fix: 'Wait for that run to end, and run again.',
  },
  'damaged-log': {
    cause: 'The log of what was sent cannot be read in part, or its table is not such a log.',
    fix: 'Restore the log from a backup if you have one. For a new log in BigQuery, name a table that does not exist yet.',
  },
  'unsettled-setting': {
    cause: 'A setting is still a placeholder, so nothing is sent.',
    fix: 'Give it under `settings` in `fhirloom.json`. For OpenFn, export again.',
  },
  'missing-package': {
    cause: 'This feature needs an optional npm package that is not installed.',
    fix: 'Install the package that the message names.',
  },
  'no-table': {
    cause: 'BigQuery has no such table.',
    fix: 'Check the names of the project, the dataset and the table.',
  },
  'bigquery-failed': {
    cause: 'A request to BigQuery failed. The message gives its reason.',
    fix: 'Check the credentials and their rights on the table, and run again.',
  },
  'queue-failed': {
    cause: 'The Redis queue cannot be reached, or failed.',
    fix: 'Check its address and that Redis runs, and run again.',
  },
  'would-change': {
    cause: 'A dry run says what this record would write.',
    fix: 'Run without `--dry-run` to send it.',
  },
  'source-changed': {
    cause: 'The source changed while the run was reading it.',
    fix: 'Run again.',
  },
  'older-version': {
    cause: 'An earlier run had a later version of this record, so this one is not sent.',
    fix: 'Send a new export.',
  },
  'incomplete-source': {
    cause:
      'Records that were sent are missing from the source, but it is old or has refused records, so none is retracted.',
    fix: 'Correct the refused records or take a new export, and run again.',
  },
  'mass-retraction': {
    cause: 'So many of the records that were sent are missing from the source that none is retracted.',
    fix: 'If the export is whole, run again with `--allow-mass-retraction`. Try it with `--dry-run` first.',
  },
  'record-keys-changed': {
    cause:
      'The template makes record keys from other fields than when records were sent, so those may be on the server twice.',
    fix: 'Send a whole export with `--complete`, which retracts the earlier copies.',
  },
  'corrected-key': {
    cause: 'A record looks like a correction of one that was sent under another key, which stays on the server.',
    fix: 'Send a whole export with `--complete`, which retracts the earlier one.',
  },
  'key-of-another-patient': {
    cause: 'A record with this key was sent before for another patient, so this one is held.',
    fix: 'If they are two records, mark the fields that tell them apart in the column `key`. If this one corrects the patient, run with `--settle CASE=source`.',
  },
  'uncertain-patient': {
    cause: 'The server has Patients who may be this person, and nothing settles which, so the record is held.',
    fix: 'Find out who it is, and run again with the `--settle` option that the message gives.',
  },
  'incomplete-patient': {
    cause: 'The server does not know this person, and the record lacks what it takes to register one.',
    fix: 'Complete the record, or register the person on the server first.',
  },
  'unknown-case': {
    cause: '`--settle` names a case that no waiting record has. It is settled already, or its record has changed.',
    fix: 'Run without it to see the cases that are open.',
  },
  'target-not-on-server': {
    cause: 'The record refers to a resource by an identifier that the server does not have yet.',
    fix: 'Send the source that describes that resource. The record goes with a later run.',
  },
  'uncertain-target': {
    cause: 'The record refers to an identifier that several resources have, or whose Patient the server has replaced.',
    fix: 'Settle that on the server, and run again.',
  },
  'target-of-another-patient': {
    cause: 'The record refers to a visit, or another resource, that belongs to another patient, so it is held.',
    fix: "Correct the patient or the reference. If both are right, as for a baby at its mother's visit, run with `--settle CASE=source`.",
  },
  'target-retracted': {
    cause: 'The record refers to a resource that is retracted on the server. It is sent all the same.',
    fix: 'Correct the reference or void the record, or bring back what it refers to.',
  },
  'still-referred-to': {
    cause:
      "A visit, or another shared resource, is retracted or has moved to another patient, and its former patient's resources still refer to it.",
    fix: 'Correct or void the records that give those resources, and send them.',
  },
  'changed-on-server': {
    cause:
      "Somebody changed a resource on the server after it was sent, and the record now conflicts with that. The server's version stays.",
    fix: 'Run again with `--settle CASE=server` to keep it, or `--settle CASE=source` to follow the record.',
  },
  'server-value-kept': {
    cause: 'A value on the server stays, because somebody else set it or because this export lacks its column.',
    fix: 'If the record is right, correct the value on the server, or send an export with that column.',
  },
  'value-taken-back': {
    cause:
      'A record no longer gives a value that a shared resource has, and it is not known whether anybody else does. The value stays.',
    fix: 'Run again with `--settle CASE=source` to remove it, or `--settle CASE=server` to keep it.',
  },
  'left-on-server': {
    cause: 'The record no longer gives something that an earlier version sent, and fhirloom cannot take it back.',
    fix: 'Retract it on the server, as the message describes.',
  },
  'episode-reused': {
    cause:
      'The patient has an episode of care that covers these dates and the server allows no second one, so it is used.',
    fix: 'Check that the record belongs to that episode.',
  },
  'episode-closed': {
    cause: 'An episode of care is closed, because its programme has ended.',
    fix: 'Nothing is needed, unless the dates in the record are wrong.',
  },
  'uncertain-episode': {
    cause: 'The patient has an active episode of care, and no date shows whether this record belongs to it.',
    fix: 'Give the episode a start on the server, or close it there, and run again.',
  },
};
