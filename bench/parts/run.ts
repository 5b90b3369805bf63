import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { COMMAND, type Example, inRepository } from '../example.js';
import { runNode } from '../process.js';
import { race } from '../race.js';
import { writeRecords } from '../records.js';
import { atMost, figure, type Table } from '../table.js';

const RECORDS = 1500;
const WORKERS = 15;
/** A server in the same building, and one across a country. The goal is for the second. */
const [NEAR, FAR] = [10, 100];

const DICTIONARY = `field,description,resource,path,code_system,code,display,type,unit
nik,National identifier,Patient,identifier,NIK,,,text,
name,Name,Patient,name.text,,,,text,
born,Date of birth,Patient,birthDate,,,,date,
seen,Time of the visit,Encounter,period.start,,,,datetime,
weight,Weight,Observation,valueQuantity,LOINC,29463-7,Body weight,decimal,kg
temperature,Temperature,Observation,valueQuantity,LOINC,8310-5,Body temperature,decimal,Cel
anaemia,Anaemia,Condition,code,ICD-10,D64.9,"Anaemia, unspecified",boolean,
`;

/** The first visit of a woman whom the server does not know. */
const visit = (number: number): Record<string, string> => ({
  _uuid: `visit-${number}`,
  nik: `9901${String(number).padStart(8, '0')}0001`,
  name: `Sari Contoh ${number}`,
  born: new Date(Date.UTC(1985, 0, number * 3)).toISOString().slice(0, 10),
  seen: new Date(Date.UTC(2024, 0, 1, number)).toISOString(),
  weight: (45 + (number % 300) / 10).toFixed(1),
  temperature: (36 + (number % 15) / 10).toFixed(1),
  anaemia: number % 4 === 0 ? 'yes' : 'no',
});

/** The built `run` on new patients, against a loop that only posts the Bundles of `convert`. */
export async function measure({ folder: parent }: Example): Promise<Table> {
  const folder = join(parent, 'sending');
  const [dictionary, samples, records, bundles] = ['anc.csv', 'samples.ndjson', 'records.ndjson', 'bundles.ndjson'].map(
    (name) => join(parent, name),
  ) as [string, string, string, string];
  const visits = Array.from({ length: RECORDS }, (_, at) => visit(at + 1));
  writeFileSync(dictionary, DICTIONARY);
  await Promise.all([writeRecords(samples, visits.slice(0, 8)), writeRecords(records, visits)]);
  const command = (...args: string[]): unknown => runNode([COMMAND, ...args, '--project', folder]);
  const reference = inRepository('reference-templates/pregnancy-tracker.json');
  command('generate', dictionary, samples, '--reference', reference, '--yes', '--no-llm');
  command('convert', 'anc', records, '--out', bundles);

  const rows: Table['rows'] = [];
  for (const delay of [NEAR, FAR]) {
    const server = spawn(process.execPath, [inRepository('bench/processes/fhir-server.mjs'), String(delay)]);
    try {
      const base = String(await once(server.stdout, 'data')).trim();
      const requestsSoFar = async (): Promise<number> => Number(await (await fetch(`${base}/requests`)).text());
      const loop = [inRepository('bench/processes/bare-loop.mjs'), bundles, base, String(WORKERS)];
      const [bare, run] = await race(
        3,
        [
          { name: 'The bare loop', amount: 1000, run: () => runNode(loop) },
          {
            name: 'run',
            amount: 1000,
            run: () => command('run', 'anc', '--from', records, '--server', base),
            async reset() {
              rmSync(join(folder, 'runs'), { recursive: true, force: true });
              await requestsSoFar();
            },
          },
        ],
        0,
      );
      const [requests, ratio] = [(await requestsSoFar()) / RECORDS, run.median / bare.median];
      const figures = [delay, bare.median, run.median, ratio].map(figure);
      rows.push([...figures, delay === FAR ? atMost(ratio, 1.5) : '', figure(requests), atMost(requests, 1.3)]);
    } finally {
      server.kill();
    }
  }
  return {
    header: ['Reply after, ms', 'Bare loop, s', 'run, s', 'Ratio', 'Target', 'Requests a record', 'Target'],
    rows,
  };
}
