import type * as check from '../../../template/check.js';

/** Stands in for the static check, which the export has run. */
export const checkProgram: typeof check.checkProgram = () => [];
export const stopsConversion: typeof check.stopsConversion = () => true;
