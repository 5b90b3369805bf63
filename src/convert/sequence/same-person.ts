import { compareNames, isRealName } from '../../input/person-names.js';

/** What a record says of who its patient is. */
export interface PersonDetails {
  name: string;
  birthDate: string;
  gender: string;
}

export type Detail = keyof PersonDetails;

/** A slip changes one part of a date, or swaps the day and the month. */
function areOtherDays(a: string, b: string): boolean {
  const [ours, theirs] = [a.split('-'), b.split('-')];
  const differing = ours.filter((part, at) => theirs[at] !== undefined && part !== theirs[at]).length;
  const isSwapped = ours[0] === theirs[0] && ours[1] === theirs[2] && ours[2] === theirs[1];
  return (differing > 1 && !isSwapped) || Math.abs(Number(ours[0]) - Number(theirs[0])) > 12;
}

/** The details in which two records under one identifier differ, and whether that makes them two people. */
export function comparePeople(earlier: PersonDetails, later: PersonDetails): { differing: Detail[]; areTwo: boolean } {
  const areNamed = isRealName(earlier.name) && isRealName(later.name);
  const names = areNamed ? compareNames(earlier.name, later.name) : undefined;
  const areDated = earlier.birthDate !== '' && later.birthDate !== '';
  const datesDiffer =
    areDated && !earlier.birthDate.startsWith(later.birthDate) && !later.birthDate.startsWith(earlier.birthDate);
  const sexes = [earlier.gender, later.gender];
  const sexesDiffer = sexes.includes('male') && sexes.includes('female');
  const differing = Object.entries({
    name: names === 'different',
    birthDate: datesDiffer,
    gender: sexesDiffer,
  }).flatMap(([detail, differs]) => (differs ? (detail as Detail) : []));
  const [first = '', other = ''] = [earlier, later].map(({ name }) => name.split(/[\s,]+/)[0]);
  // Someone who marries keeps her first name and her birth date. Twins share the date and their last name.
  const isRenamed = areDated && !datesDiffer && compareNames(first, other) !== 'different';
  const isOtherDay = datesDiffer && areOtherDays(earlier.birthDate, later.birthDate);
  const isConfirmed = names === 'equal' || names === 'close';
  const areTwo =
    differing.length > 1 ||
    (names === 'different' && !isRenamed) ||
    (!isConfirmed && isOtherDay) ||
    (names === 'similar' && sexesDiffer);
  return { differing, areTwo };
}
