/** Stands in for `node:fs` and `URL`, as far as the converter reads the package's data/ folder with them. */

/** Gives the text of a file, by its path inside data/. */
export type DataReader = (path: string) => string;

let readData: DataReader | undefined;

export function mountData(reader: DataReader): void {
  readData = reader;
}

export class URL {
  readonly href: string;

  constructor(path: string, base: URL | string) {
    this.href = (typeof base === 'string' ? base : base.href) + path;
  }
}

export function readJobFile(path: string): string {
  if (!readData) throw new Error(`${path} is read before the data is there.`);
  return readData(path);
}

export const readFileSync = ({ href }: URL): string => readJobFile(href.replace(/^(\.\.\/)+data\//, ''));

/** It is asked only about the names of LOINC, SNOMED CT and CVX codes, which a job does not hold. */
export const existsSync = (): boolean => false;
