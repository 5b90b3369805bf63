import { basename } from 'node:path';
import type { TextFile } from '../../../input/text.js';
import { MAIN_BRANCH } from '../code-table.js';
import { withoutTag } from '../semantic-tags.js';
import { SNOMED_CT } from '../systems.js';
import { entriesOfLines, type LineFormat } from './lines.js';
import type { Release } from './release.js';

const CORE_MODULE = '900000000000207008';
const FULLY_SPECIFIED_NAME = '900000000000003001';

const tabbed = (text: TextFile, width: number, entryOf: LineFormat['entryOf']): Release['entries'] =>
  entriesOfLines(text, { delimiter: '\t', hasHeader: true, width, entryOf });

/** RF2: id, effectiveTime, active, moduleId, definitionStatusId. */
export function rf2Concepts(text: TextFile): Release {
  let hasCore = false;
  const isDelta = /delta/i.test(basename(text.file));
  return {
    system: SNOMED_CT,
    entries: tabbed(text, 5, ([code = '', date = '', active, module]) => {
      hasCore ||= module === CORE_MODULE;
      return { code, names: [], isRetired: active === '0', revision: [code, date] };
    }),
    // An extension holds those few international concepts that it changes.
    isComplete: (branch) => !isDelta && (branch !== MAIN_BRANCH || hasCore),
  };
}

/** RF2: id, effectiveTime, active, moduleId, conceptId, languageCode, typeId, term, caseSignificanceId. */
export function rf2Descriptions(text: TextFile): Release {
  return {
    system: SNOMED_CT,
    entries: tabbed(text, 9, ([id = '', date = '', active, , code = '', , type, term = '']) => {
      const isPreferred = type === FULLY_SPECIFIED_NAME;
      const names = isPreferred ? [withoutTag(term), term] : [term];
      return { code, names: active === '1' ? names : [], isPreferred, revision: [id, date] };
    }),
    isComplete: () => false,
  };
}

/** ConceptID, Active, FSN, USPreferredTerm. Some of its editions are a selection, and the file does not say which. */
export function globalPatientSet(text: TextFile): Release {
  return {
    system: SNOMED_CT,
    entries: tabbed(text, 4, ([code = '', active, name = '', preferred = '']) => ({
      code,
      names: [preferred, withoutTag(name), name],
      isRetired: active === '0',
    })),
    isComplete: () => false,
  };
}
