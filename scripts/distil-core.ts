import { lastSegment } from '../src/fhir/profiles/canonical.js';
import { flatten } from '../src/fhir/profiles/code-systems.js';
import type { CoreIndex } from '../src/fhir/profiles/core.js';
import { type Definition, type DefinitionOf, definitionSchema } from '../src/fhir/profiles/resources.js';

type StructureDefinition = DefinitionOf<'StructureDefinition'>;

/** HL7's own content. The package also has samples of code systems, such as SNOMED CT, that are not ours to ship. */
const HL7_SYSTEM = /^http:\/\/(terminology\.hl7\.org\/CodeSystem\/|hl7\.org\/fhir\/(?!sid\/))/;

/** Where R4 itself uses an extension, though the extension's definition forgot to allow it. */
const FURTHER_CONTEXTS: Record<string, string> = {
  'structuredefinition-fhir-type': 'ElementDefinition.type',
  'structuredefinition-normative-version': 'Element',
  regex: 'ElementDefinition.type',
};

/** R4's profiles, extensions, value sets and code systems, one on a line, and where each line lies. */
export function distilCore(resources: readonly unknown[]): { lines: string; index: CoreIndex } {
  const index: CoreIndex = {};
  const lines: string[] = [];
  let offset = 0;
  for (const resource of resources) {
    const definition = reduce(definitionSchema.parse(resource));
    if (!definition) continue;
    const line = `${JSON.stringify(definition)}\n`;
    const length = Buffer.byteLength(line);
    index[`${definition.resourceType} ${definition.url}`] = [offset, length];
    lines.push(line);
    offset += length;
  }
  return { lines: lines.join(''), index };
}

function reduce(definition: Definition): Definition | undefined {
  if (definition.resourceType === 'StructureDefinition') {
    return definition.derivation === 'constraint' ? withErrata(withoutSnapshot(definition)) : undefined;
  }
  if (definition.resourceType === 'CodeSystem')
    for (const concept of flatten(definition.concept)) concept.designation = undefined;
  if (definition.resourceType !== 'ValueSet') return HL7_SYSTEM.test(definition.url) ? definition : undefined;
  for (const { system = '', concept = [] } of definition.compose?.include ?? []) {
    if (!HL7_SYSTEM.test(system)) for (const listed of concept) listed.display = undefined;
  }
  return { ...definition, expansion: undefined };
}

function withErrata(definition: StructureDefinition): StructureDefinition {
  const name = lastSegment(definition.url);
  const expression = FURTHER_CONTEXTS[name];
  if (expression) definition.context?.push({ type: 'element', expression });
  // Its invariant forbids it on display items, the only ones that it is meant for.
  return name === 'questionnaire-displayCategory' ? { ...definition, contextInvariant: undefined } : definition;
}

/** R4's snapshots read `valueQuantity` as "only a Quantity", which later tools do not, so the differential is told. */
function withoutSnapshot({ snapshot, differential, ...definition }: StructureDefinition): StructureDefinition {
  const choices = (snapshot?.element ?? []).filter(({ path, type }) => path.endsWith('[x]') && type?.length === 1);
  const element = (differential?.element ?? []).flatMap((given) => {
    const choice = choices.find(({ id, type }) => {
      const code = type?.[0]?.code ?? '';
      return id?.replace(/\[x\]$/, code.charAt(0).toUpperCase() + code.slice(1)) === given.id;
    });
    // A few differentials forbid an element and then slice it. The slices are what was meant.
    const isSliced = differential?.element.some(({ id }) => id?.startsWith(`${given.id}:`));
    if (!choice) return [{ ...given, max: isSliced && given.max === '0' ? undefined : given.max }];
    return [{ id: choice.id, path: choice.path, type: [{ code: choice.type?.[0]?.code }] }, given];
  });
  return { ...definition, extension: undefined, differential: { element } };
}
