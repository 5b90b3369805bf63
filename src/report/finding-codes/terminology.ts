import type { HelpByCode } from '../../finding.js';

export const TERMINOLOGY_CODES: HelpByCode = {
  'package-not-found': {
    cause:
      'A package that `--ig`, `fhirloom.json` or the target needs is not on this machine. fhirloom downloads none.',
    fix: 'Download it, and give its path with `--ig` or unpack it in `~/.fhir/packages`.',
  },
  'missing-dependency': {
    cause: 'A package depends on others that are not loaded, so what they define is not checked.',
    fix: 'Download each, and give it with `--ig` or unpack it in `~/.fhir/packages`.',
  },
  'unreadable-package': {
    cause: "The package's archive or folder cannot be read.",
    fix: 'Download it again.',
  },
  'package-too-large': {
    cause: 'The package unpacks to more than fhirloom reads.',
    fix: 'Give only the definitions that you need.',
  },
  'package-not-r4': {
    cause: 'The package is for another version of FHIR than R4.',
    fix: 'Use its R4 edition.',
  },
  'no-definitions': {
    cause: 'What `--ig` names holds no profile, value set or other definition.',
    fix: "Name the package's archive, its folder, or a definition's file.",
  },
  'invalid-definition': {
    cause: "A definition, or a package's manifest, does not have the shape that FHIR gives it.",
    fix: 'Correct the key that the message names, or download the package again.',
  },
  'definition-skipped': {
    cause: 'One file of a package cannot be used. The others are loaded.',
    fix: 'If you need that definition, correct the fault in the message.',
  },
  'wrong-system': {
    cause: 'A system is given as a label or is mistyped, such as `http://loinc.org/` with its last slash.',
    fix: 'Write the URL that the message gives.',
  },
  'wrong-code': {
    cause: 'The code is not well formed, fails its check digit, or is not in its system.',
    fix: 'Look it up with `fhirloom codes`, and correct it.',
  },
  'wrong-display': {
    cause: 'The code exists, and its display seems to name something else. One of the two may be a mistake.',
    fix: 'Check the code. If it is right, give it its own display.',
  },
  'retired-code': {
    cause: "The code's system has withdrawn it.",
    fix: 'Look up the code that replaces it.',
  },
  'invalid-code-file': {
    cause: 'A release file named under `terminology` in `fhirloom.json` cannot be used.',
    fix: 'Name the file as its publisher ships it.',
  },
  'terminology-server-failed': {
    cause: 'The terminology server gave no usable answer, so some codes stay unverified.',
    fix: 'Check `terminology.server` in `fhirloom.json`, or run again later.',
  },
  'terminology-server-lacks-system': {
    cause: 'The terminology server works, and has no verdict on some codes, which stay unverified.',
    fix: 'Check that its address is the FHIR base, and that it holds the system in the edition that you use.',
  },
};
