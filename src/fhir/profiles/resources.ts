/** The parts of R4's conformance resources that fhirloom reads. Parsing drops the rest, which is most of a package. */
import { z } from 'zod';

const text = z.string().optional();
const texts = z.array(z.string().nullable()).transform((items) => items.filter((item) => item !== null));
const list = <T extends z.ZodType>(item: T) => z.array(item).optional();

export interface RawExtension {
  url: string;
  extension?: RawExtension[];
  [value: string]: unknown;
}

const extension: z.ZodType<RawExtension> = z.looseObject({ url: z.string(), extension: z.lazy(() => list(extension)) });

const elementFields = {
  id: text,
  path: z.string(),
  sliceName: text,
  min: z.number().optional(),
  max: z
    .string()
    .regex(/^(\*|\d+)$/)
    .optional(),
  maxLength: z.number().optional(),
  mustSupport: z.boolean().optional(),
  isModifier: z.boolean().optional(),
  extension: list(extension),
  type: list(
    z.object({
      code: text,
      profile: texts.optional(),
      _profile: list(z.object({ extension: list(extension) }).nullable()),
      targetProfile: texts.optional(),
      aggregation: texts.optional(),
      versioning: text,
      extension: list(extension),
    }),
  ),
  binding: z.object({ strength: text, valueSet: text, extension: list(extension) }).optional(),
  constraint: list(z.object({ key: z.string(), severity: text, human: text, expression: text })),
  slicing: z
    .object({
      discriminator: list(z.object({ type: z.string(), path: z.string() })),
      rules: text,
      ordered: z.boolean().optional(),
    })
    .optional(),
};

const TYPED_FIELD = /^(fixed|pattern|minValue|maxValue)[A-Z]/;

const element = z.looseObject(elementFields).transform((given) => {
  const kept = Object.entries(given).filter(([key]) => Object.hasOwn(elementFields, key) || TYPED_FIELD.test(key));
  return Object.fromEntries(kept) as typeof given;
});

const canonical = { url: z.string(), version: text, name: text };
const elements = z.object({ element: z.array(element).default([]) }).optional();

const structureDefinition = z.object({
  resourceType: z.literal('StructureDefinition'),
  ...canonical,
  kind: text,
  type: z.string(),
  baseDefinition: text,
  derivation: text,
  context: list(z.object({ type: z.string(), expression: z.string() })),
  contextInvariant: texts.optional(),
  extension: list(extension),
  differential: elements,
  snapshot: elements,
});

export interface RawConcept {
  system?: string;
  code?: string;
  display?: string;
  abstract?: boolean;
  designation?: { value?: string }[];
  property?: { code: string; [value: string]: unknown }[];
  concept?: RawConcept[];
  contains?: RawConcept[];
}

const concept: z.ZodType<RawConcept> = z.object({
  system: text,
  code: text,
  display: text,
  abstract: z.boolean().optional(),
  designation: list(z.object({ value: text })),
  property: list(z.looseObject({ code: z.string() })),
  concept: z.lazy(() => list(concept)),
  contains: z.lazy(() => list(concept)),
});

const conceptSet = z.object({
  system: text,
  concept: list(concept),
  filter: list(z.object({ property: text, op: text, value: text })),
  valueSet: texts.optional(),
});

const valueSet = z.object({
  resourceType: z.literal('ValueSet'),
  ...canonical,
  compose: z.object({ include: z.array(conceptSet).default([]), exclude: list(conceptSet) }).optional(),
  expansion: z
    .object({ total: z.number().optional(), parameter: list(z.object({ name: text })), contains: list(concept) })
    .optional(),
});

const codeSystem = z.object({
  resourceType: z.literal('CodeSystem'),
  ...canonical,
  content: text,
  supplements: text,
  caseSensitive: z.boolean().optional(),
  concept: list(concept),
});

const implementationGuide = z.object({
  resourceType: z.literal('ImplementationGuide'),
  ...canonical,
  global: list(z.object({ type: z.string(), profile: z.string() })),
});

/** Kept whole: responses are checked against it, and its extensions hold many of the rules. */
const questionnaire = z.looseObject({ resourceType: z.literal('Questionnaire'), ...canonical });

const SCHEMAS = [structureDefinition, valueSet, codeSystem, implementationGuide, questionnaire] as const;

export const definitionSchema = z.discriminatedUnion('resourceType', SCHEMAS);
export const DEFINITION_TYPES: readonly string[] = SCHEMAS.map(({ shape }) => shape.resourceType.value);

export type Definition = z.infer<typeof definitionSchema>;
export type DefinitionOf<T extends Definition['resourceType']> = Extract<Definition, { resourceType: T }>;
export type RawElement = z.infer<typeof element>;
export type ConceptSet = z.infer<typeof conceptSet>;
