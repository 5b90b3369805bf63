/** Stands in for R4's profiles and terminology, of which a job holds those that its template names. */
import { lazy } from '../../../collections.js';
import type * as core from '../../../fhir/profiles/core.js';
import type { Definition } from '../../../fhir/profiles/resources.js';
import { CORE_FILE } from './archive.js';
import { readJobFile } from './files.js';

const definitions = lazy((): Record<string, Definition> => JSON.parse(readJobFile(CORE_FILE)));

export const coreUrls: typeof core.coreUrls = () => [];
export const coreDefinition: typeof core.coreDefinition = (type, url) => definitions()[`${type} ${url}`];
