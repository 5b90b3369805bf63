// The yardstick for `generate`: a process that loads Medplum's R4 definitions and validates one Bundle.
import { readFileSync } from 'node:fs';
import { indexStructureDefinitionBundle, validateResource } from '@medplum/core';
import { readJson } from '@medplum/definitions';

indexStructureDefinitionBundle(readJson('fhir/r4/profiles-types.json'));
indexStructureDefinitionBundle(readJson('fhir/r4/profiles-resources.json'));
validateResource(JSON.parse(readFileSync(process.argv[2], 'utf8')));
