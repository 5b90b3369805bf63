/**
 * The constants that `generate` writes without a cell, by the path without its indexes. A template with any other says
 * something that its rows do not.
 */
const USUAL: readonly (readonly [path: RegExp, value: RegExp])[] = [
  [/^Observation\.status$|^Composition\.status$/, /^final$/],
  [/^(Procedure|Immunization|QuestionnaireResponse|FamilyMemberHistory)\.status$/, /^completed$/],
  [/^(EpisodeOfCare|CoverageEligibilityResponse)\.status$/, /^active$/],
  [/^Encounter\.status$/, /^finished$/],
  [/^Encounter\.class\.code$/, /^AMB$/],
  [/^Observation\.category\.coding\.code$/, /^(vital-signs|exam|survey|laboratory)$/],
  [/^Condition\.category\.coding\.code$/, /^(encounter-diagnosis|problem-list-item)$/],
  [/^Condition\.clinicalStatus\.coding\.code$/, /^active$/],
  [/^Patient\.telecom\.system$/, /^phone$/],
  [/^EpisodeOfCare\.type\.text$|^Composition\.title$/, /^/],
  // These only name a code, which is judged by itself.
  [/\.(coding|class)\.(system|display)$/, /^/],
  [/\.extension\.url$/, /\/data-absent-reason$/],
  [/\.(extension\.valueCode|coding\.code)$/, /^unknown$/],
];

export const isUsual = (path: string, value: string): boolean =>
  USUAL.some(([paths, values]) => paths.test(path) && values.test(value));
