import { groupBy, unique } from '../collections.js';
import { codeProblem } from '../fhir/terminology/codes.js';
import { canonicalSystem } from '../fhir/terminology/systems.js';
import { error, type Finding, warning } from '../finding.js';
import type { Option } from '../functions/options.js';
import { quote } from '../wording.js';

/** The first = that is not part of <= or >=. */
const ASSIGNMENT = /^(.*?[^<>])=(.*)$/s;

function splitOptions(cell: string): string[] {
  // Without semicolons, a comma separates options only where another "answer=" follows it.
  const separator = /[;\n]/.test(cell) ? /[;\n]/ : /(?:,| \| )(?=[^,|=]*[^,|=<>]=)/;
  return cell
    .split(separator)
    .map((piece) => piece.trim())
    .filter(Boolean);
}

/** Reads `L=male; P=female` and `kepala=SNOMED CT|70028003|Vertex presentation; …`. A bare meaning becomes the display. */
export function parseOptions(cell: string, rowSystem: string | undefined): { options: Option[]; findings: Finding[] } {
  const findings: Finding[] = [];
  const options = splitOptions(cell).flatMap((piece): Option[] => {
    const [answer = piece, meaning] =
      ASSIGNMENT.exec(piece)
        ?.slice(1)
        .map((part) => part.trim()) ?? [];
    if (!meaning?.includes('|')) return [{ answer, ...(meaning && { display: meaning }) }];
    const parts = meaning.split('|').map((part) => part.trim());
    const named = canonicalSystem(parts[0] ?? '');
    const system = named ?? (parts.length === 2 ? rowSystem : undefined);
    const [code = '', ...rest] = named ? parts.slice(1) : parts;
    const display = rest.join('|') || undefined;
    if (system === undefined) {
      const message = `Option ${quote(answer)} names no code system that is known.`;
      findings.push(error({ code: 'invalid-option', message, fix: 'Write it as answer=system|code|display.' }));
      return [];
    }
    const problem = codeProblem({ system, code });
    if (!problem) return [{ answer, system, code, ...(display && { display }) }];
    findings.push(warning({ ...problem, message: `${problem.message} Option ${quote(answer)} is sent as text.` }));
    return [{ answer, ...(display && { display }) }];
  });
  const alike = [...groupBy(options, ({ answer }) => answer)];
  for (const [answer, group] of alike) {
    if (unique(group.map(({ code, display }) => code ?? display)).length === 1) continue;
    findings.push(error({ code: 'invalid-option', message: `Option ${quote(answer)} has two meanings.` }));
  }
  return { options: alike.map(([, [first]]) => first), findings };
}
