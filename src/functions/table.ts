import { z } from 'zod';
import { type Place, rejectInput } from '../finding.js';
import { parseShape } from '../input/json.js';
import * as absence from './absence.js';
import * as choices from './choices.js';
import * as compounds from './compounds.js';
import * as conditions from './conditions.js';
import type { FunctionDefinition, FunctionTable } from './define.js';
import * as guards from './guards.js';
import * as identity from './identity.js';
import * as links from './links.js';
import * as meanings from './meanings.js';
import * as moments from './moments.js';
import * as readings from './readings.js';
import * as recordedUnit from './recorded-unit.js';
import * as references from './references.js';
import * as scaling from './scaling.js';
import * as texts from './texts.js';

function declarationsIn(module: object): [name: string, definition: FunctionDefinition][] {
  return Object.entries(module).filter(([, exported]) => typeof exported === 'object' && exported && 'run' in exported);
}

const pure = [
  absence,
  choices,
  compounds,
  conditions,
  guards,
  meanings,
  moments,
  readings,
  recordedUnit,
  references,
  scaling,
  texts,
].flatMap(declarationsIn);

/** These never ask which record it is, so the same inputs give the same outputs and the converter may keep them. */
export const PURE_FUNCTIONS: ReadonlySet<FunctionDefinition | undefined> = new Set(pure.map(([, it]) => it));

/** A function's name in templates is the name under which it is exported. */
export const BUILT_IN_FUNCTIONS: FunctionTable = new Map(
  [...pure, ...[identity, links].flatMap(declarationsIn)].sort(([a], [b]) => (a < b ? -1 : 1)),
);

const declarationSchema = z.object({
  description: z.string(),
  inputs: z.array(z.string()),
  outputs: z.array(z.string()).min(1),
  example: z.object({ input: z.array(z.unknown()), output: z.array(z.unknown()) }).optional(),
  carries: z.record(z.string(), z.string()).optional(),
  run: z.custom((run) => typeof run === 'function', 'Expected a function'),
});

/** The built-in functions and those that a project's module exports, by name or as its default object. */
export function withProjectFunctions(module: { default?: unknown }, place: Place): FunctionTable {
  const declared = Object.fromEntries([module, Object(module.default)].flatMap(declarationsIn));
  parseShape(z.record(z.string(), declarationSchema), declared, 'invalid-function', place);
  const names = Object.keys(declared);
  if (names.length === 0) {
    const fix = 'Export each as an object with description, inputs, outputs and run.';
    rejectInput({ code: 'invalid-function', message: 'The module declares no function.', fix }, place);
  }
  const taken = names.find((name) => BUILT_IN_FUNCTIONS.has(name));
  if (taken) rejectInput({ code: 'invalid-function', message: `${taken} is the name of a built-in function.` }, place);
  return new Map([...BUILT_IN_FUNCTIONS, ...Object.entries(declared)]);
}
