import { readFileSync } from 'node:fs';

const DATA = new URL('../../../data/', import.meta.url);

/** A file of the package's data/ folder. */
export const readData = (path: string): string => readFileSync(new URL(path, DATA), 'utf8');
