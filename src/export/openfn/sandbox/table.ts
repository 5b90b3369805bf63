/** Stands in for the table of functions, so that a job holds only those that its template calls. */
import type { FunctionDefinition } from '../../../functions/define.js';

export const PURE_FUNCTIONS = new Set<FunctionDefinition | undefined>();
