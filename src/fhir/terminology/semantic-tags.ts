import type { Concept } from './code-table.js';
import { SNOMED_CT } from './systems.js';

/** A fully specified name of SNOMED CT ends in its hierarchy: "Fever (finding)". */
const TAG = / \(([^()]+)\)$/;

export const withoutTag = (name: string): string => name.replace(TAG, '');

/** The names in a display, which may be a fully specified one. */
export const namesOfDisplay = (system: string, display: string): string[] =>
  system === SNOMED_CT && /\([a-z][a-z/ ]+\)$/.test(display) ? [withoutTag(display), display] : [display];

/** The name with a tag, of a concept that is known without that tag too. */
const taggedName = ({ names }: Concept): string | undefined =>
  names.find((name) => TAG.test(name) && names.includes(withoutTag(name)));

/** Such as `finding`, `disorder` or `procedure`. */
export const semanticTag = (concept: Concept): string | undefined => TAG.exec(taggedName(concept) ?? '')?.[1];

/** The names that a person would say. */
export const untaggedNames = ({ names }: Concept): string[] =>
  names.filter((name) => !(TAG.test(name) && names.includes(withoutTag(name))));
