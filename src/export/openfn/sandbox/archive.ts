/** The names in a job's archive. Any other is a path inside the package's data/ folder. */
export const MAPPING_FILE = 'mapping.json';
export const SERVER_FILE = 'server.json';
export const CORE_FILE = 'core.json';
export const UCUM_FILE = 'openfn/ucum.json';

/** Path → text. */
export type JobFiles = Record<string, string>;
