import { stringify } from 'lossless-json';
import { fold } from '../input/names.js';
import type { Value } from '../input/value.js';
import { type FunctionDefinition, type FunctionTable, signatureOf } from './define.js';
import { BUILT_IN_FUNCTIONS } from './table.js';

export interface CatalogueEntry extends Pick<FunctionDefinition, 'description' | 'inputs' | 'outputs' | 'example'> {
  name: string;
  signature: string;
  origin: 'built-in' | 'project';
}

/** The functions whose name, description, inputs or outputs hold every word of the query. */
export function catalogueOf(functions: FunctionTable, query = ''): CatalogueEntry[] {
  const words = fold(query).split(' ');
  return [...functions]
    .map(([name, definition]): CatalogueEntry => {
      const { description, inputs, outputs, example } = definition;
      const origin = BUILT_IN_FUNCTIONS.has(name) ? 'built-in' : 'project';
      return { name, signature: signatureOf(name, definition), description, inputs, outputs, example, origin };
    })
    .filter(({ signature, description }) => words.every((word) => fold(`${signature} ${description}`).includes(word)));
}

export function formatExample({ input, output }: NonNullable<CatalogueEntry['example']>): string {
  const list = (values: readonly Value[]): string => values.map((value) => stringify(value) ?? 'nothing').join(', ');
  return `(${list(input)}) → ${list(output) || 'nothing'}`;
}
