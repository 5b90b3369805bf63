/** R4 asks for a vital sign's own LOINC code beside any other code that means it. */
import { CORE } from '../profiles/canonical.js';
import type { Coding } from '../structure.js';
import { BLOOD_PRESSURE_PANEL } from '../terminology/measures.js';
import { LOINC, SNOMED_CT } from '../terminology/systems.js';
import type { Item } from './item.js';
import type { Run } from './run.js';

/** By profile, the codes that HL7's validator takes for its sign, less those that it files under another sign. */
const RELATED: Record<string, Record<string, string>> = {
  [LOINC]: {
    resprate: '11291-2 19840-8 33438-3 76170-0 76171-8 76172-6 76270-8',
    heartrate:
      '8886-4 8889-8 8890-6 8891-4 8892-2 8893-0 11328-2 40443-4 55425-3 60978-4 68999-2 69000-8 73795-7 73799-9 ' +
      '76476-1 76477-9',
    oxygensat: '2709-4 2710-2 2713-6 19224-5 20564-1 51733-4 59408-5 59417-6 89276-0 97549-0',
    bodytemp:
      '8309-7 8328-7 8329-5 8330-3 8331-1 8332-9 8333-7 8334-5 60834-9 60835-6 60836-4 60838-0 60955-2 61009-7 ' +
      '75539-7 75987-8 76010-8 76011-6 76278-1 91371-5 98657-0 98663-8',
    bodyheight: '3137-7 3138-5 8306-3 8308-9',
    headcircum: '8287-5',
    bodyweight: '3141-9 3142-7 8350-1 8351-9 75292-3 79348-9',
    bmi: '59574-4 89270-3',
    bp: '8459-0 8480-6 35094-2 55284-4 76534-7',
  },
  [SNOMED_CT]: {
    oxygensat: '103228002 431314004 442349007 442440005 442476006 442734002 713194001',
    bodytemp:
      '276885007 300076005 307047009 364246006 386725007 415882003 415929009 415945006 415974002 431598003 ' +
      '698831002 698832009 708499008 1222808002',
    bodyheight: '50373000 1153637007 1162392001 1162417005 1162418000 1162419008 1230278008',
    headcircum: '169876006 363812007 1269262007',
    bodyweight: '424927000 425024002 735395000 784399000 1162415002 1162416001',
  },
};

const PROFILES = new Map(
  Object.entries(RELATED).flatMap(([system, signs]) =>
    Object.entries(signs).flatMap(([name, codes]) =>
      codes.split(' ').map((code) => [`${system}|${code}`, CORE + name]),
    ),
  ),
);

export const relatedProfile = ({ system, code }: Coding): string | undefined => PROFILES.get(`${system}|${code}`);

/** The panel's code on one pressure would claim both. */
function fixFor(url: string): string {
  if (url !== `${CORE}bp`) return "Add the profile's own LOINC code as a second coding.";
  return `Send both pressures as components of one Observation with the code ${BLOOD_PRESSURE_PANEL.code}. In a dictionary, give their two rows the same "instance"; for one field such as 120/80, put "blood-pressure: panel" in defaults.md.`;
}

/**
 * The profile that an Observation without a sign's own code is held to all the same. A narrower LOINC code gets only
 * a warning, since data dictionaries commonly give it alone, and their templates write it so.
 */
export function relatedVitalSign(observation: Item, codings: readonly Coding[], run: Run): string[] {
  for (const system of [LOINC, SNOMED_CT]) {
    for (const { code } of codings.filter((coding) => coding.system === system)) {
      const url = relatedProfile({ system, code });
      if (!url) continue;
      if (system === SNOMED_CT) return [url];
      run.skip(observation, {
        code: 'profile-unchecked',
        message: `HL7's validator holds an Observation with the LOINC code ${code} to ${url}, which is not checked.`,
        fix: fixFor(url),
      });
      return [];
    }
  }
  return [];
}
