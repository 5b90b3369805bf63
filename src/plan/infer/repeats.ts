import { groupBy } from '../../collections.js';
import { slugInScript } from '../../input/names.js';
import { quote } from '../../wording.js';
import { inferred, revise } from '../basis.js';
import type { Planning } from '../planning.js';
import type { PlanRow } from '../row.js';
import { isIdentifying, isVisitDate, repeatOf, wordingOf } from '../row.js';
import { saysBaby, saysChild, saysMother } from './subjects.js';

/** The innermost of `candidates` around the entry. */
const nearest = (entry: PlanRow, candidates: ReadonlySet<string | undefined>): string | undefined =>
  entry.repeats?.findLast((repeat) => candidates.has(repeat));

/** A repeat with an Encounter date is a visit for each item, and one that names a Patient a person for each item. */
export function findRepeats(entries: readonly PlanRow[], planning: Planning): PlanRow[] {
  const visits = new Set(entries.filter(isVisitDate).map(repeatOf));
  const naming = entries.filter(isIdentifying);
  const main = naming.filter((entry) => !entry.repeats);
  const people = new Set(main.length > 0 ? naming.map(repeatOf) : []);
  const isMother = main.some((entry) => entry.subject || saysMother(wordingOf(entry), planning));
  const [babies] = [...groupBy(naming, repeatOf)].flatMap(([repeat, rows]) => {
    const isBaby = rows.some(
      ({ key, subject }) => subject === 'baby' || saysBaby(key, planning) || (isMother && saysChild(key, planning)),
    );
    return repeat !== undefined && people.has(repeat) && isBaby ? repeat : [];
  });
  return entries.map((entry) => {
    const person = entry.subject === 'mother' ? undefined : nearest(entry, people);
    const group = entry.group === undefined ? nearest(entry, visits) : undefined;
    const dated =
      group === undefined
        ? entry
        : revise(entry, { group }, { visit: inferred(`Each item of the repeat ${quote(group)} has a visit date.`) });
    if (person === undefined) return dated;
    const subject = inferred(
      `Each item of the repeat ${quote(person)} names a ${person === babies ? 'baby' : 'person'}.`,
    );
    if (person !== babies) return revise(dated, { person: `of-${slugInScript(person)}` }, { subject });
    return entry.subject ? dated : revise(dated, { subject: 'baby' }, { subject });
  });
}
