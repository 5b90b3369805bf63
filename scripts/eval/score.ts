import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { planSource } from '../../src/agent/flow.js';
import type { Claude } from '../../src/decide/claude/claude.js';
import type { Decision } from '../../src/decide/decisions.js';
import { openProject } from '../../src/project/project.js';
import { readSource } from '../../src/project/source.js';
import { type Case, HEADER } from './cases.js';

const PATIENT = ['nik,NIK,Patient,identifier.value,NIK,,,text', 'nama,Name,Patient,name.text,,,,text'];
const VISIT = 'tanggal,Day of the visit,Encounter,period.start,,,,date';

/** The decision on a case's Question, as `plan` takes it. Nothing when the planner settles the case by itself. */
export async function decisionOn(
  { kind, rows, bare, values, right }: Case,
  claude?: Claude,
): Promise<Decision | undefined> {
  const folder = await mkdtemp(join(tmpdir(), 'fhirloom-eval-'));
  try {
    const [dictionary, samples] = [join(folder, 'form.csv'), join(folder, 'samples.json')];
    const records = [0, 1].map((at) => ({
      nik: `990101450795000${at + 1}`,
      nama: 'Sari Contoh',
      ...(!bare && { tanggal: '2024-03-05' }),
      ...Object.fromEntries(Object.entries(values).map(([field, column]) => [field, column[at]])),
    }));
    await writeFile(dictionary, [HEADER, ...PATIENT, ...(bare ? [] : [VISIT]), ...rows].join('\n'));
    await writeFile(samples, JSON.stringify(records));
    const source = await readSource(await openProject(folder), { dictionary, samples });
    const { decisions } = await planSource(source, { claude });
    return decisions.find((decision) => decision.kind === kind && decision.candidates.includes(right));
  } finally {
    await rm(folder, { recursive: true });
  }
}
