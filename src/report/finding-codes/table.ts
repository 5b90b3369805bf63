/** Every finding's code, with its cause and its fix. docs/findings.md, `explain` and the pages are written from it. */
import type { CodeHelp, HelpByCode } from '../../finding.js';
import { TARGET_CODES } from '../../targets/finding-codes.js';
import { CHANGE_CODES } from './changes.js';
import { CHECKER_CODES } from './checker.js';
import { CLAUDE_CODES } from './claude.js';
import { DELIVERY_CODES } from './delivery.js';
import { DICTIONARY_CODES } from './dictionary.js';
import { DRAFTING_CODES } from './drafting.js';
import { EXPORT_CODES } from './export.js';
import { FILE_CODES } from './files.js';
import { PLANNING_CODES } from './planning.js';
import { PROJECT_CODES } from './project.js';
import { RECORD_CODES } from './records.js';
import { TEMPLATE_CODES } from './template.js';
import { TERMINOLOGY_CODES } from './terminology.js';
import { VALUE_CODES } from './values.js';

export const CODES_BY_AREA: Readonly<Record<string, HelpByCode>> = {
  'Reading files': FILE_CODES,
  'Commands and project files': PROJECT_CODES,
  "The dictionary's cells": DICTIONARY_CODES,
  'What the rows mean': PLANNING_CODES,
  'Drafting a dictionary': DRAFTING_CODES,
  "A record's values": VALUE_CODES,
  'Whole records and exports': RECORD_CODES,
  'The template and its validation': TEMPLATE_CODES,
  'Packages and clinical codes': TERMINOLOGY_CODES,
  "FHIR's rules and profiles": CHECKER_CODES,
  'What a target requires': TARGET_CODES,
  'Regenerating and comparing': CHANGE_CODES,
  'Claude and the MCP server': CLAUDE_CODES,
  'Sending to a server': DELIVERY_CODES,
  'Exporting to OpenFn': EXPORT_CODES,
};

/** A project's own function may warn with a code that is not here. */
export function helpFor(code: string): CodeHelp | undefined {
  return Object.values(CODES_BY_AREA).find((table) => Object.hasOwn(table, code))?.[code];
}
