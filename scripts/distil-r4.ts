/** Distils HL7's R4 packages (208 MB) into the small files that `src/fhir/definitions.ts` reads on demand. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { lastSegment } from '../src/fhir/profiles/canonical.js';
import type {
  Coding,
  DefinitionIndex,
  ElementDefinition,
  ElementType,
  Invariant,
  Structure,
} from '../src/fhir/structure.js';
import { distilCore } from './distil-core.js';

interface SourceElement {
  path: string;
  min: number;
  max: string;
  base: { max: string };
  contentReference?: string;
  type?: { code: string; profile?: string[]; targetProfile?: string[]; extension?: SourceExtension[] }[];
  binding?: { strength: string; valueSet?: string };
  constraint?: (Invariant & { severity: string })[];
}

interface SourceExtension {
  url: string;
  valueUrl?: string;
  valueString?: string;
}

interface SourceStructure {
  id: string;
  type: string;
  kind: Structure['kind'] | 'logical';
  abstract: boolean;
  derivation?: string;
  snapshot: { element: [SourceElement, ...SourceElement[]] };
}

interface Concept extends Coding {
  abstract?: boolean;
  concept?: Concept[];
  contains?: Concept[];
}

interface SourceTerminology {
  id: string;
  url: string;
  content?: string;
  compose?: { include: { concept?: unknown[] }[] };
  concept?: Concept[];
  expansion?: { contains?: Concept[]; parameter?: { name: string }[] };
}

const SOURCES = ['distil-r4.ts', 'distil-core.ts', '../src/fhir/profiles/resources.ts'];
const QUANTITY_PROFILES = ['SimpleQuantity', 'MoneyQuantity'];
const HL7_SYSTEM = /^http:\/\/(terminology\.hl7\.org\/CodeSystem\/|hl7\.org\/fhir\/(?!sid\/))/;

const flatten = (concepts: Concept[] = []): Concept[] =>
  concepts.flatMap((concept) => [concept, ...flatten(concept.concept ?? concept.contains)]);

function* resourcesOf<T>(packageName: string, resourceType: string): Generator<T> {
  const folder = dirname(createRequire(import.meta.url).resolve(`${packageName}/package.json`));
  for (const name of readdirSync(folder).sort()) {
    if (name.startsWith(`${resourceType}-`)) yield JSON.parse(readFileSync(join(folder, name), 'utf8'));
  }
}

/** The checker tests ele-1 itself, and finds ext-1 on the Extension type. */
function invariantsOf({ constraint = [], path }: SourceElement): Invariant[] {
  return constraint
    .filter(({ key, severity }) => severity === 'error' && key !== 'ele-1' && (key !== 'ext-1' || path === 'Extension'))
    .map(({ key, human, expression }) => ({ key, human, expression }));
}

function typesOf(element: SourceElement, source: SourceStructure, isBackbone: boolean): ElementType[] {
  if (element.contentReference) return [{ code: 'BackboneElement', structure: element.contentReference.slice(1) }];
  // The snapshots type a resource's id as a string; the specification's text and schemas make it an id.
  if (source.kind === 'resource' && element.path === `${source.type}.id`) return [{ code: 'id' }];
  return (element.type ?? []).map(({ code, profile = [], targetProfile, extension }) => {
    const targets = code === 'Reference' ? targetProfile?.map(lastSegment) : undefined;
    return {
      code: code.includes('/') ? (extension?.find(({ valueUrl }) => valueUrl)?.valueUrl ?? 'string') : code,
      structure: isBackbone ? element.path : profile.map(lastSegment).find((id) => QUANTITY_PROFILES.includes(id)),
      targets: targets?.includes('Resource') ? undefined : targets,
    };
  });
}

function distilStructure(source: SourceStructure, kind: Structure['kind']): Structure {
  const [first, ...rest] = source.snapshot.element;
  const root: Structure = { path: source.type, kind, invariants: invariantsOf(first), elements: [] };
  if (kind === 'primitive-type') {
    const extensions = rest.find(({ path }) => path.endsWith('.value'))?.type?.[0]?.extension;
    return { ...root, regex: extensions?.find(({ url }) => url.endsWith('/regex'))?.valueString };
  }
  const backbones: Record<string, Structure> = {};
  for (const [position, element] of rest.entries()) {
    if (element.max === '0') continue;
    const { path, min, base, binding } = element;
    const isBackbone = rest[position + 1]?.path.startsWith(`${path}.`) ?? false;
    const invariants = invariantsOf(element);
    if (isBackbone) backbones[path] = { path, kind: 'complex-type', invariants, elements: [] };
    const definition: ElementDefinition = {
      name: path.slice(path.lastIndexOf('.') + 1),
      required: min > 0 || undefined,
      repeats: base.max !== '1' || undefined,
      types: typesOf(element, source, isBackbone),
      binding: binding?.valueSet
        ? { strength: binding.strength, valueSet: binding.valueSet.replace(/\|.*/, '') }
        : undefined,
      invariants: isBackbone || invariants.length === 0 ? undefined : invariants,
    };
    (backbones[path.slice(0, path.lastIndexOf('.'))] ?? root).elements.push(definition);
  }
  return { ...root, backbones };
}

function requiredValueSets(structure: Structure): string[] {
  return [structure, ...Object.values(structure.backbones ?? {})]
    .flatMap(({ elements }) => elements)
    .flatMap(({ binding }) => (binding?.strength === 'required' ? [binding.valueSet] : []));
}

export function distilR4(folder: string): void {
  // The packages are pinned, so the output changes only with the code that makes it.
  const stamp = SOURCES.reduce(
    (hash, file) => hash.update(readFileSync(new URL(file, import.meta.url))),
    createHash('sha256'),
  ).digest('hex');
  const stampFile = join(folder, 'stamp');
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;
  rmSync(folder, { recursive: true, force: true });
  const write = (name: string, json: unknown): void => {
    const file = join(folder, `${name}.json`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, JSON.stringify(json));
  };

  const index: DefinitionIndex = { resourceTypes: [], otherTypes: [], valueSets: {}, codeSystems: {} };
  const required = new Set<string>();
  for (const source of resourcesOf<SourceStructure>('hl7.fhir.r4.examples', 'StructureDefinition')) {
    if (source.kind === 'logical') continue;
    if (source.derivation === 'constraint' && !QUANTITY_PROFILES.includes(source.id)) continue;
    const structure = distilStructure(source, source.kind);
    write(`types/${source.id}`, structure);
    if (source.kind === 'resource' && !source.abstract) index.resourceTypes.push(source.id);
    else if (source.derivation !== 'constraint') index.otherTypes?.push(source.id);
    for (const url of requiredValueSets(structure)) required.add(url);
  }

  for (const { id, url, compose, expansion } of resourcesOf<SourceTerminology>('hl7.fhir.r4.expansions', 'ValueSet')) {
    const concepts = flatten(expansion?.contains).filter((concept) => concept.code && !concept.abstract);
    // An expansion is marked as limited whenever it draws on UCUM, even if its value set lists every code.
    const isListed = compose?.include.every(({ concept }) => concept);
    const isPartial = !isListed && expansion?.parameter?.some(({ name }) => name.includes('limitedExpansion'));
    if (!required.has(url) || concepts.length === 0 || isPartial) continue;
    index.valueSets[url] = id;
    write(
      `value-sets/${id}`,
      concepts.map(({ system, code, display }) => ({ system, code, display })),
    );
  }

  for (const { id, url, content, concept } of resourcesOf<SourceTerminology>('hl7.fhir.r4.examples', 'CodeSystem')) {
    if (content !== 'complete' || !concept || !HL7_SYSTEM.test(url)) continue;
    index.codeSystems[url] = id;
    write(
      `code-systems/${id}`,
      Object.fromEntries(flatten(concept).map(({ code, display }) => [code, display ?? code])),
    );
  }

  const core = distilCore(
    ['StructureDefinition', 'ValueSet', 'CodeSystem'].flatMap((type) => [...resourcesOf('hl7.fhir.r4.examples', type)]),
  );
  writeFileSync(join(folder, 'core.ndjson'), core.lines);
  write('core-index', core.index);
  write('index', index);
  writeFileSync(stampFile, stamp);
}
