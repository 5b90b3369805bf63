import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { join } from 'node:path';

/** One measured claim. It holds when there is no fault. */
export interface Measurement {
  claim: string;
  faults: string[];
  notes?: string[];
}

/** `data` is the folder of outside data, and `scratch` an empty one. */
export type Suite = (folders: { data: string; scratch: string }) => Promise<Measurement[]>;

const BIN = join(import.meta.dirname, '../../dist/cli/main.js');

/** Runs the built command, without the machine's keys and credentials. */
export function fhirloom(folder: string, args: string[]): SpawnSyncReturns<string> {
  const env = { PATH: process.env.PATH };
  return spawnSync(process.execPath, [BIN, ...args], { cwd: folder, env, encoding: 'utf8', maxBuffer: 2 ** 30 });
}

export const unless = (holds: boolean, fault: string): string[] => (holds ? [] : [fault]);
