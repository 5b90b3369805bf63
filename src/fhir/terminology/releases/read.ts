import { headOf, openText, type TextFile } from '../../../input/text.js';
import { branchOf } from '../code-table.js';
import { formFault } from '../codes.js';
import { labelOfSystem } from '../systems.js';
import { cvxText, cvxXml } from './cvx.js';
import { claml, whoCodes } from './icd-10.js';
import { Packer } from './packed.js';
import { type Release, rejectRelease } from './release.js';
import { globalPatientSet, rf2Concepts, rf2Descriptions } from './snomed.js';
import { tableRelease } from './tables.js';

/** Each format, by how its file starts. Anything else may be a table with a header. */
const FORMATS: [start: RegExp, open: (text: TextFile, system?: string) => Release][] = [
  [/^id\teffectiveTime\tactive\tmoduleId\tdefinitionStatusId/i, rf2Concepts],
  [/^id\teffectiveTime\tactive\tmoduleId\tconceptId\tlanguageCode\ttypeId\tterm/i, rf2Descriptions],
  [/^ConceptID\tActive\tFSN\t/i, globalPatientSet],
  [/^\s*<.*?\bClaML\b/s, claml],
  [/^\s*<.*?\bCVXCodes\b/s, cvxXml],
  [/^[345];[NT];\w;\d\d;/, whoCodes],
  [/^\s*\d{1,3} *\|[^|\n]*\|/, cvxText],
];

async function openRelease(file: string, system: string | undefined): Promise<Release> {
  const text = await openText(file);
  const head = await headOf(text);
  const open = FORMATS.find(([start]) => start.test(head))?.[1];
  const release = open ? open(text, system) : await tableRelease(text, system);
  if (!release) {
    const message = 'This is not a release file of LOINC, SNOMED CT, ICD-10 or CVX.';
    return rejectRelease(message, { file }, 'A table of your own needs a header with the columns code and display.');
  }
  if (system !== undefined && system !== release.system) {
    const message = `The file holds ${labelOfSystem(release.system)} codes, not ${labelOfSystem(system)} codes.`;
    return rejectRelease(message, { file }, 'Correct its system in fhirloom.json, or leave that out.');
  }
  return release;
}

/** Reads a release file into the form that `unpack` takes. `givenSystem` is what the user says that it is of. */
export async function packRelease(file: string, givenSystem?: string): Promise<Buffer> {
  const { system, entries, isComplete } = await openRelease(file, givenSystem);
  const packer = new Packer();
  const branches = new Set<string>();
  let hasCode = false;
  for await (const entry of entries) {
    if (entry.code === '') continue;
    hasCode ||= !formFault({ system, code: entry.code });
    branches.add(branchOf(system, entry.code));
    packer.add(entry);
  }
  if (!hasCode) rejectRelease(`The file holds no ${labelOfSystem(system)} code.`, { file });
  return packer.finish({ system, branches: [...branches], complete: [...branches].filter(isComplete) });
}
