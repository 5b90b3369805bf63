import type { Optional } from '../locale.js';

export type DraftingLocale = Optional<typeof en>;

/** The lists are written as those of ../en.ts. */
export const en = {
  /** What a header may hold among other words. The longest that it holds says what the column is. */
  headers: {
    field: `data element id, element id, variable, variable name, variable code, variable id, field, field name, field id,
      field code, source column, source field, export column, question id, question code, question name, item id, item name, item code, column name, link id, linkid,
      name of the variable, name of the field, name of variable, name of field`,
    label: `data element label, data element name, data element, element name, label, variable label, field label,
      question, question text, question label, form item, data item, item, indicator, parameter`,
    description:
      'description, definition, variable description, field description, description of the variable, meaning',
    resource: 'resource, resource type, resource name',
    path: `path, fhirpath, element path, field path, resource path, fhir element, fhir field, fhir attribute, fhir mapping,
      resource element, target element, target field`,
    type: `type, data type, datatype, field type, variable type, question type, answer type, response type, input type,
      value type, type of data, type of variable, type of answer, data element type, format`,
    choiceType: 'multiple choice, multiple choice type',
    quantityType: 'quantity subtype, quantity sub type',
    unit: 'unit, units, unit of measure, unit code, ucum, ucum code, uom',
    options: `option, options, choice, choices, answer, answers, response, responses, values, value, allowed values,
      permissible values, answer options, input options, option code, option value, answer code, answer value,
      choice code, choice name, response code, codelist, code list`,
    optionLabel: 'option label, option text, answer label, answer text, choice label, value label, response label',
    list: 'list to include this data element in, parent question, parent field, parent',
    group: 'visit, group, section, event',
  },
  /** Of the words for a field or its label, those that sample records have for their own columns too. */
  weakHeaders: 'name, label, item, key, id, column, parameter, indicator, title',
  /** A column with one of these is about another column, or about the form's logic. */
  aside: `comment, comments, considerations, note, notes, remark, remarks, annotations, uri, link, linkages, validation,
    calculation, skip, logic, required, optionality, conditionality, example, examples, sample, status, profile, binding,
    strength, activity, additional, grouping, master, extension, version number, length, default, min, max, cardinality`,
  /** The columns that go with a column of codes. Of a header that holds several, the first here counts. */
  codeParts: {
    relationship: 'relationship, equivalence',
    system: 'system, url',
    display: 'display, title, name, term, description, label, text, definition',
    code: 'code, codes, coding, concept, id, category',
  },
  /** Of the words for that part, those that can only mean a code. */
  code: 'code, codes, coding, concept',
  /** How a mapping says that a code does not mean just what its row does. */
  matches: { unequal: 'source is *, narrower, broader, wider', related: 'related*, inexact, partial' },
  /** What a language calls the ICD. */
  icd: 'icd',
  /** Code systems that dictionaries have columns for, and for which fhirloom knows no URL. */
  otherSystems: 'ichi, icf, ciel, cpt, icpc, meddra, ndc, hcpcs, omop',
  /** What a type's name may hold among other words. */
  types: {
    'multi-select': 'select all, select many, select multiple, multiple select, multi select, multiselect, check all',
    coded:
      'select one, single select, single choice, one of, list, picklist, lookup, drop down, radio, option set, value set',
    datetime: 'date time, date and time',
    integer: 'integer, whole number',
    numeric: 'decimal, quantity, number, numeric, duration, percentage',
    date: 'date',
    boolean: 'boolean, yes no, true false',
    text: 'text, string, identifier, phone, email, attachment, memo',
  },
  /** The type of a row that is an option of the question above it. */
  optionTypes: 'input option, input options, codes, list value, option, answer option, answer',
  /** With a number, these name a visit. */
  visits: 'visit, contact, encounter, followup, up, round, day, week, month, trimester, anc, pnc, v, fu',
  /** These name one without a number. */
  namedVisits: 'baseline, follow up, followup, endline, midline',
  /** What a field is, when its name says nothing else than this, whose it is, and filler. */
  details: {
    identifier: `identifier, unique identifier, unique identification, unique id, national id, national identity number,
      national id number, national identifier, national health id, identity number, id number, mrn, medical record number,
      hospital number, clinic number, file number, chart number, record id, study id, pid`,
    name: 'name, names, full name, fullname, complete name',
    given: 'first name, firstname, given name, given names, forename, fname',
    family: 'last name, lastname, family name, surname, lname',
    birthDate: 'date of birth, birth date, birthdate, dob, birthday, born',
    gender: 'sex, gender, sex at birth, m f',
    phone: `phone, telephone, mobile, tel, phone number, telephone number, mobile number, mobile phone, mobile phone number,
      cell phone, cellphone, phone no, whatsapp, whatsapp number`,
    email: 'email, e mail, email address',
    address: 'address, home address, residential address, full address, residence',
    village: 'village, street, street address, hamlet',
    city: 'city, town',
    district: 'district, county',
    state: 'province',
    postalCode: 'postcode, postal code, zip, zip code, zipcode',
    visitDate: `visit date, encounter date, contact date, consultation date, examination date, exam date, service date,
      assessment date, screening date, date seen, attendance date, visit date time, visit day, visit datetime`,
    visitNumber: 'visit number, visit no, visit id, encounter id, encounter number, visit identifier',
    bookkeeping: `created at, created on, created by, updated at, updated on, updated by, modified at, modified by,
      last modified, last updated, entered by, entry date, data entry date, submitted at, submitted by, submission time,
      submission date, row number, serial number, form version, device id, sync status, signature`,
  },
  /** These name a column only when its samples have the shape for it. */
  shaped: {
    rowNumber: 'no, nr, num, number, sn, s n, s no, sl no, row',
    bloodPressure: 'bp',
    diagnosis: 'diagnosis, diagnoses, diag, dx',
    /** Which of a visit's diagnoses it is. */
    rank: 'main, principal, secondary, final, discharge',
  },
  /** Beside an ordinal, one of several measurements at a sitting. */
  reading: 'reading, measurement',
  /** These say as much only beside a word for a person: "patient number". */
  ownIdentifier: 'id, number, no, code',
  /** With one of these, a field about phones or cards counts them. */
  counting: 'how many, number of, count, total, times, calls, minutes, has, have, owns',
  /** This alone is the date of the visit, unless another field says more. */
  bareDate: 'date',
  patient: 'patient, patients, client, clients, participant, respondent, woman, person, pt, pat',
  filler: 'the, of, s, a, and, what, is, was, your, her, his, their, please, enter, current, primary, this, in, on',
  /** A field that repeats another, to check it. */
  again: 'again, confirm, confirmation, repeat, retype, reenter, re enter, verify',
  /** People and things that have names, numbers and addresses too. */
  others: `midwife, nurse, doctor, physician, provider, practitioner, staff, worker, chw, volunteer, enumerator, interviewer,
    supervisor, officer, facility, clinic, hospital, site, organization, organisation, school, employer, laboratory, lab,
    husband, wife, spouse, partner, father, parent, guardian, caregiver, kin, relative, emergency, alternate, contacts, head,
    household, drug, drugs, medicine, medicines, medication, medications, vaccine, vaccines, test, tests, referral,
    configuration, product, insurer`,
};
