import { createRequire } from 'node:module';
import { lazy, remember } from '../../collections.js';

interface UcumLibrary {
  validateUnitString(unit: string): { status: string; ucumCode: string | null };
  convertUnitTo(from: string, value: number, to: string): { status: string; toVal: number | null };
}

const library = lazy((): UcumLibrary => {
  const require = createRequire(import.meta.url);
  return require('@lhncbc/ucum-lhc').UcumLhcUtils.getInstance();
});

/** The library logs to stdout when it cannot parse a unit, which would corrupt `--json` and NDJSON output. */
function quietly<T>(call: (ucum: UcumLibrary) => T): T {
  const { log } = console;
  console.log = () => {};
  try {
    return call(library());
  } finally {
    console.log = log;
  }
}

const verdicts = new Map<string, boolean>();

export function isUcum(code: string): boolean {
  return remember(verdicts, code, () => {
    const { status, ucumCode } = quietly((ucum) => ucum.validateUnitString(code));
    return status === 'valid' && ucumCode === code;
  });
}

/** Nothing when the units measure different things. */
export function convertUnit(value: number, from: string, to: string): number | undefined {
  if (from === to) return value;
  const { status, toVal } = quietly((ucum) => ucum.convertUnitTo(from, value, to));
  return status === 'succeeded' && toVal !== null ? Number(toVal.toPrecision(6)) : undefined;
}
