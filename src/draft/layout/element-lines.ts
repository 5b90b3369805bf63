import { resourcesOf } from '../../dictionary/resource-cell.js';
import { withoutIndexes } from '../../fhir/paths.js';
import { canonicalSystem } from '../../fhir/terminology/systems.js';
import { unitOf } from '../../fhir/terminology/units.js';
import type { ColumnRole } from './headers.js';
import type { SheetLine } from './lines.js';

/** Some teams spell a resource out: one field has a line for each element, with the constant that stands there. */

const OWN_CODE = /^(code|vaccineCode|medicationCodeableConcept)\.coding\./;
/** What fhirloom writes by itself. */
const IMPLIED =
  /^(resourceType|status|category|subject|patient|encounter|performer|effective|issued|valueQuantity\.(system|unit|code))/;

const pathOf = ({ written: { resource = '', path = '' } }: SheetLine): string =>
  withoutIndexes(resourcesOf(resource, path).path.replace(/\[[a-z]?\]/g, (index) => (index === '[x]' ? index : '')));

const nameOf = ({ own, labels }: SheetLine): string => own('field') || (labels[0] ?? '');

/** Gives each such field one line. Other lines stay. */
export function withElementsFolded(lines: readonly SheetLine[]): SheetLine[] {
  const blocks: [SheetLine, ...SheetLine[]][] = [];
  for (const line of lines) {
    const block = blocks.at(-1);
    if (block && line.own('path') !== '' && ['', nameOf(block[0])].includes(nameOf(line))) block.push(line);
    else blocks.push([line]);
  }
  return blocks.flatMap((block) => folded(block) ?? block);
}

function folded(block: readonly [SheetLine, ...SheetLine[]]): SheetLine[] | undefined {
  const [first] = block;
  const stated = (path: RegExp): string[] => block.flatMap((line) => (path.test(pathOf(line)) ? line.spare : []));
  const part = (name: string): string[] => stated(new RegExp(`${OWN_CODE.source}${name}$`));
  const system = part('system').map(canonicalSystem).find(Boolean);
  const code = part('code').find((cell) => /^\S+$/.test(cell));
  if (!system || !code) return undefined;
  const others = block.filter(
    (line) => line.own('path') !== '' && !OWN_CODE.test(pathOf(line)) && !IMPLIED.test(pathOf(line)),
  );
  const answer = others.find((line) => pathOf(line).startsWith('value'));
  const named = block.find((line) => OWN_CODE.test(pathOf(line))) ?? first;
  const { resources } = resourcesOf(named.written.resource || (first.written.resource ?? ''), named.written.path ?? '');
  const cells = {
    resource: resources[0] ?? '',
    path: (answer ? pathOf(answer) : pathOf(named)).replace(/\.coding\.\w+$/, ''),
    unit:
      stated(/^valueQuantity\.(code|unit)$/)
        .map(unitOf)
        .findLast(Boolean) ??
      first.written.unit ??
      '',
    options: '',
  };
  const rest = others.filter((line) => !pathOf(line).startsWith('value') && line !== first);
  const why = `Rows ${first.place.row} to ${block.at(-1)?.place.row} are taken for the elements of one resource.`;
  const line: SheetLine = {
    ...first,
    written: { ...first.written, ...cells, code_system: '' },
    own: (role: ColumnRole) => (cells as Partial<Record<ColumnRole, string>>)[role] ?? first.own(role),
    type: answer?.type ?? first.type,
    codes: [{ system, code, display: part('display')[0] ?? '', isPlain: true }],
    guesses: [...first.guesses, why],
  };
  return [line, ...rest];
}
