import { unique } from '../collections.js';
import { type Finding, warning } from '../finding.js';
import { PLACEHOLDER } from '../functions/references.js';
import { textOf, type ValueObject } from '../input/value.js';
import { quote } from '../wording.js';
import { constantOf } from './constants.js';
import type { Program } from './program.js';
import { namesOfKind } from './trace.js';

/** The settings that a template reads and that have no real value. Nothing may be sent while there is one. */
export function unsettledSettings({ resources }: Program, settings: ValueObject): string[] {
  return unique(resources.flatMap((resource) => namesOfKind('setting', resource))).filter((name) => {
    const value = constantOf({ kind: 'setting', name }, settings);
    return value === undefined || textOf(value).includes(PLACEHOLDER);
  });
}

/** One warning for all such settings. */
export function checkSettings(program: Program, settings: ValueObject): Finding[] {
  const names = unsettledSettings(program, settings).map(quote);
  if (names.length === 0) return [];
  const message = `These settings have no value, so the Bundles lack them or hold a placeholder: ${names.join(', ')}.`;
  const fix = 'Give them under "settings" in fhirloom.json. Until then, run sends nothing.';
  return [warning({ code: 'unset-setting', message, fix })];
}
