import { groupBy } from '../../../collections.js';
import type { TextFile } from '../../../input/text.js';
import { ICD_10 } from '../systems.js';
import { entriesOfLines } from './lines.js';
import type { Release, ReleaseEntry } from './release.js';
import { childrenOf, textIn, topElements, type XmlElement } from './xml.js';

/** A Class or a ModifierClass of ClaML. */
interface Rubric {
  code: string;
  title: string;
}

interface ModifierUse {
  modifier: string;
  /** The endings that apply, when not all do. */
  only: string[];
}

interface IcdClass extends Rubric {
  isCategory: boolean;
  parent: string | undefined;
  modifiedBy: ModifierUse[];
  excluded: string[];
}

/** WHO's codes.txt, which has no header. Its seventh column is the code with its dot, and its ninth the title. */
export function whoCodes(text: TextFile): Release {
  const entryOf = (cells: string[]): ReleaseEntry => ({ code: cells[6] ?? '', names: [cells[8] ?? ''] });
  const entries = entriesOfLines(text, { delimiter: ';', hasHeader: false, width: 9, entryOf });
  return { system: ICD_10, entries, isComplete: () => true };
}

/** Other classifications are published in ClaML too, so the user may say that it is of another system. */
export function claml(text: TextFile, system = ICD_10): Release {
  return { system, entries: clamlEntries(text), isComplete: () => true };
}

const codeOf = ({ attributes }: XmlElement): string => attributes.code ?? '';

function rubricOf(element: XmlElement): Rubric {
  const rubrics = childrenOf(element, 'Rubric');
  const ofKind = (kind: string): XmlElement | undefined => rubrics.find(({ attributes }) => attributes.kind === kind);
  const preferred = ofKind('preferredLong') ?? ofKind('preferred');
  const [label] = preferred ? childrenOf(preferred, 'Label') : [];
  return { code: codeOf(element), title: label ? textIn(label, 'Reference') : '' };
}

function classOf(element: XmlElement): IcdClass {
  return {
    ...rubricOf(element),
    isCategory: element.attributes.kind === 'category',
    parent: childrenOf(element, 'SuperClass').map(codeOf)[0],
    modifiedBy: childrenOf(element, 'ModifiedBy').map((use) => ({
      modifier: codeOf(use),
      only: childrenOf(use, 'ValidModifierClass').map(codeOf),
    })),
    excluded: childrenOf(element, 'ExcludeModifier').map(codeOf),
  };
}

/** The modifiers of a class and of those above it, the outermost first. */
function modifiersOf(icdClass: IcdClass, classes: ReadonlyMap<string, IcdClass>): ModifierUse[] {
  const lineage = new Set([icdClass]);
  for (const { parent = '' } of lineage) lineage.add(classes.get(parent) ?? icdClass);
  const uses = new Map<string, ModifierUse>();
  for (const { modifiedBy, excluded } of [...lineage].reverse()) {
    for (const use of modifiedBy) uses.set(use.modifier, use);
    for (const modifier of excluded) uses.delete(modifier);
  }
  return [...uses.values()];
}

function extended(base: Rubric, ending: Rubric): Rubric {
  const digits = ending.code.replace('.', '');
  const code = base.code.includes('.') ? base.code + digits : `${base.code}.${digits}`;
  return { code, title: `${base.title}: ${ending.title}` };
}

/** Many codes are not written out: E11.9 is the class E11 with the ending .9 of a modifier. */
async function* clamlEntries(text: TextFile): AsyncGenerator<ReleaseEntry> {
  const classes = new Map<string, IcdClass>();
  const allEndings: (Rubric & { modifier?: string })[] = [];
  for await (const element of topElements(text)) {
    if (element.name === 'Class') classes.set(codeOf(element), classOf(element));
    if (element.name === 'ModifierClass')
      allEndings.push({ ...rubricOf(element), modifier: element.attributes.modifier });
  }
  const endingsOf = groupBy(allEndings, ({ modifier }) => modifier);
  const parents = new Set([...classes.values()].map(({ parent }) => parent));
  for (const icdClass of classes.values()) {
    if (!icdClass.isCategory) continue;
    yield { code: icdClass.code, names: [icdClass.title], isPreferred: true };
    if (parents.has(icdClass.code)) continue;
    let bases: Rubric[] = [icdClass];
    for (const { modifier, only } of modifiersOf(icdClass, classes)) {
      const endings = (endingsOf.get(modifier) ?? []).filter(({ code }) => only.length === 0 || only.includes(code));
      const modified = bases.flatMap((base) => endings.map((ending) => extended(base, ending)));
      yield* modified.map(({ code, title }) => ({ code, names: [title] }));
      if (modified.length > 0) bases = modified;
    }
  }
}
