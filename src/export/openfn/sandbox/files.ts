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

export function readFileSync({ href }: URL): string {
  if (!readData) throw new Error(`${href} is read before the data is there.`);
  return readData(href.replace(/^(\.\.\/)+data\//, ''));
}
