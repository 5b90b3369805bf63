import type { HelpByCode } from '../../finding.js';

export const PROJECT_CODES: HelpByCode = {
  usage: {
    cause: 'The command lacks an argument, or has an option or a combination of options that it does not take.',
    fix: 'Run the command with `--help` to see what it takes.',
  },
  'internal-error': {
    cause: 'fhirloom itself has a fault.',
    fix: 'Run the command again with `FHIRLOOM_DEBUG=1` to see where, and report it.',
  },
  'no-project': {
    cause: "The project's folder does not exist.",
    fix: 'Correct `--project`, or create the folder.',
  },
  'no-sources': {
    cause: '`fhirloom.json` registers no source, or not the one that you named.',
    fix: 'Check the name. `fhirloom generate` with a dictionary and samples registers a source.',
  },
  'no-templates': {
    cause: 'The folder that you named holds no template.',
    fix: 'Name a template, or a folder that has some.',
  },
  'no-match': {
    cause: 'No function matches what you searched for.',
    fix: 'Try another word, or run `fhirloom functions` to list them all.',
  },
  'invalid-name': {
    cause: 'The name of a source cannot be used in file names.',
    fix: 'Give `--name` with letters, digits, hyphens and underscores.',
  },
  'invalid-config': {
    cause: '`fhirloom.json`, or the MCP settings that `setup` adds to, has a value of the wrong kind.',
    fix: 'Correct the key that the message names.',
  },
  'invalid-decisions': {
    cause: 'The file of saved answers does not have the expected shape.',
    fix: 'Correct the key that the message names, or restore the file from version control.',
  },
  'invalid-baseline': {
    cause: 'The stored copy of the last generated template, which shows what you edited, has the wrong shape.',
    fix: 'Restore it from version control, or give `--force`, which replaces the template and your edits.',
  },
  'invalid-default': {
    cause: '`defaults.md` has a line that is not understood, or leaves a decision open.',
    fix: 'Use one of the choices that the shipped `defaults.md` lists for that line.',
  },
  'invalid-function': {
    cause: "The project's module of functions does not load, declares no function, or uses the name of a built-in one.",
    fix: 'Correct the module that `functions` names in `fhirloom.json`.',
  },
  'newer-format': {
    cause: 'A later release of fhirloom wrote this file.',
    fix: 'Upgrade fhirloom.',
  },
  'unknown-key': {
    cause: '`fhirloom.json` or a template has a key that fhirloom does not read.',
    fix: 'Correct its spelling, or remove it.',
  },
  'unknown-timezone': {
    cause: 'There is no time zone of this name.',
    fix: 'Give a name from the IANA database, such as `Africa/Nairobi`.',
  },
  'unknown-target': {
    cause: 'There is no target of this name.',
    fix: 'Give `--target` one of the names that the message offers.',
  },
  'unset-setting': {
    cause: 'The template uses a setting that has no value, so the Bundles lack it or hold a placeholder.',
    fix: 'Give it under `settings` in `fhirloom.json`. Until then, `run` sends nothing.',
  },
  'file-exists': {
    cause: 'The file that would be written exists already, and may hold your work.',
    fix: 'Choose another name for the output, or move the file away.',
  },
  'unwritable-file': {
    cause: 'A file cannot be written.',
    fix: 'Check the folder, its permissions and the free space, and run the command again.',
  },
  'output-is-input': {
    cause: "The output would overwrite one of the command's inputs.",
    fix: 'Choose another name for the output.',
  },
  'reference-chosen': {
    cause: 'You gave several reference templates. The one that shares most fields with the dictionary is followed.',
    fix: 'To follow another, give only that one with `--reference`.',
  },
  'dictionary-unavailable': {
    cause: 'The dictionary from which the template was made cannot be read, so their codes are not compared.',
    fix: 'Put the dictionary back, or correct its path in `fhirloom.json`.',
  },
  'setup-kept': {
    cause: 'The skill or the MCP entry for fhirloom differs from what `setup` would write, so it is left as it is.',
    fix: 'To take the shipped version, delete the skill or the entry, and run `setup` again.',
  },
};
