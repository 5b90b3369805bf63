import type { Planning } from '../planning.js';
import type { InferredField, PlanRow } from '../row.js';
import { isAddition, refersInstead } from '../row.js';
import { readAnswers } from './answers.js';
import { splitBloodPressures } from './blood-pressure.js';
import { borrowFunctions, borrowOptions } from './borrow.js';
import {
  foldCodes,
  foldExtensionUrls,
  foldLabels,
  foldSystems,
  foldTimes,
  foldUnits,
  placeReferences,
} from './companions.js';
import { readStances } from './findings.js';
import { findMotherIdentifiers, readSystem } from './identifiers.js';
import { locateField } from './locate.js';
import { readNotation } from './notation.js';
import { placeOtherTexts } from './other-texts.js';
import { findPatches } from './patches.js';
import { pairQuantityColumns } from './quantity-columns.js';
import { reconsiderType } from './reconsider.js';
import { findRepeats } from './repeats.js';
import { findStandIns } from './stand-ins.js';
import { findSubjects } from './subjects.js';
import { readUnit } from './units.js';
import { placeUnplacedFields } from './unplaced-fields.js';
import { readValueCell } from './values.js';
import { dateVisits } from './visit-dates.js';
import { findVisits } from './visits.js';

/** What each row means. A pass returns new values, with the basis of every fact that it sets. */

type RowPass = (rows: readonly PlanRow[], planning: Planning) => readonly PlanRow[];

/** It gives nothing for a field with an error, which it reports. */
type FieldPass = (field: InferredField, planning: Planning) => InferredField | undefined;

/** A constant and a reference to the patient or the visit say nothing of who is meant, or when. */
const apartFromAdditions =
  (pass: RowPass): RowPass =>
  (rows, planning) => [
    ...pass(
      rows.filter((row) => !isAddition(row)),
      planning,
    ),
    ...rows.filter(isAddition),
  ];

/** These compare rows with each other. */
export const ROW_PASSES: readonly RowPass[] = [
  findPatches,
  placeReferences,
  foldLabels,
  foldExtensionUrls,
  foldSystems,
  foldUnits,
  foldCodes,
  foldTimes,
  ...[findRepeats, findVisits, placeUnplacedFields, findSubjects, findMotherIdentifiers].map(apartFromAdditions),
  (rows, planning) => (refersInstead(rows, 'Encounter') ? rows : apartFromAdditions(dateVisits)(rows, planning)),
  ...[findStandIns, placeOtherTexts, pairQuantityColumns, splitBloodPressures].map(apartFromAdditions),
];

/** These work on one field, once it has its type and its element. */
export const FIELD_PASSES: readonly FieldPass[] = [
  readValueCell,
  borrowFunctions,
  reconsiderType,
  readAnswers,
  readStances,
  readSystem,
  readUnit,
  readNotation,
];

export function inferFields(given: readonly PlanRow[], planning: Planning): InferredField[] {
  return ROW_PASSES.reduce((rows, pass) => pass(rows, planning), given).flatMap((row) => {
    const located = locateField(borrowOptions(row, planning), planning);
    return FIELD_PASSES.reduce((field, pass) => field && pass(field, planning), located) ?? [];
  });
}
