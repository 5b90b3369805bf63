/**
 * English, which also shows the lists that a language may have. Each is one text, in lower case, with commas between
 * its words. Where order matters, a semicolon starts the next rank: the first rank of every language goes before any
 * language's second. A word that ends in * stands for all that start with it.
 */
export const en = {
  answers: {
    yes: 'true, yes, y, 1, 1.0, done, checked, ✓, ✔, √',
    no: 'false, no, n, 0, 0.0, none, not done, unchecked',
    /** The plainest yes and no. */
    plain: 'yes, no',
    /** A no that an open question gets too, so it does not show that the question is one of yes or no. */
    none: 'none',
    /** What people write in a box that they have nothing to put in. Whole answers: "no fetal movement" is a finding. */
    filler: 'n/a, not applicable, nil, nothing, no complaint, no complaints',
    /** Words that deny the word beside them. */
    negation: 'no, not, non, never, without, denies',
    /** How a test says that a condition is there, or is not. */
    positive: 'positive; pos, reactive; detected; present',
    negative: 'negative; neg, not detected; absent; nonreactive, non reactive, non-reactive, not reactive',
    /** What people type for an identifier that they do not have. */
    noIdentifier: 'na, n/a, null, nil, nan, unknown',
    /** Everyday words of answers, which Claude may see. None names a person, a place, a day or a month. */
    everyday: `yes, no, not, none, nil, never, unknown, known, know, don, dont, does, t, na, n, y, other, others, specify,
      above, any, all, only, both, and, or, of, the, in, on, with, without, for, to, by, at, per, than, more, less,
      within, past, using, done, given, taken, missing, available, applicable, refused, declined, normal, abnormal,
      positive, negative, pos, neg, reactive, non, present, absent, inconclusive, complete, incomplete, partial, full,
      mild, moderate, severe, slight, low, high, medium, left, right, upper, lower, first, second, third, fourth,
      degree, grade, dose, doses, hours, hrs, days, weeks, months, years, good, poor, bad, clear, red, yellow, pale,
      dry, wet, soft, hard, swollen, painful, pain, intact, torn, tear, breech, cephalic, transverse, head`,
  },
  people: {
    mother: 'mother, maternal',
    baby: 'baby, babies, neonat*, newborn',
    /** Names of a visit that is the baby's, though its questions may be about the mother. */
    babyVisit: '',
    child: 'child, children, infant',
    /** An identifier with one of these in its name is not the patient's own. */
    household: 'family, household, husband, father',
    ordinals: { 1: 'first', 2: 'second', 3: 'third' },
    /** Answers for the sexes, apart from R4's own codes. */
    male: '; m',
    female: 'f',
    /** Pairs of initials, as male/female, where one letter stands for either sex. The usual pair comes first. */
    initials: '',
    titles: 'mr, mrs, ms, dr',
    /** The first word of a name that is none yet, as in "Baby of Sara". */
    unnamed: 'baby, newborn, unknown, unnamed',
    /** Letters of a name, as from>to, and the usual spelling of their sound. `from` is a regular expression. */
    spellings: '',
  },
  /** What a field's name or description speaks of. */
  fields: {
    /** They say which detail a field holds, and not of what. */
    detail: 'date, time, result, value, name, code, status, unit, no, of',
    risk: 'risk, risks',
    obstetricHistory: 'gravida, gravidity, para, parity, partus, abortus, miscarriages, stillbirths, obstetric',
    /** These three count inside a longer word too. */
    bloodPressure: 'blood pressure, mmhg, mm hg',
    systolic: 'systol',
    diastolic: 'diastol',
    bloodPressureInShort: 'bp',
    email: 'email, mail',
    phone: 'phone, telephone, mobile, whatsapp',
    /** The answers to such a field never become options in a drafted dictionary, which is shared. */
    personal: 'name, firstname, lastname, surname, address, email, phone, id, identifier, husband, note, notes',
    /** Such a field holds people or places, whatever its type, and Claude sees none of its answers. */
    identifying: `name, names, surname, initials, nickname, address, street, village, city, town, district, postcode,
      phone, telephone, mobile, email, identifier, id, mrn, passport, birthplace, gps`,
    /** What form tools call the groups around a field. */
    group: 'group, grp, section, page, form, data, answers, fields',
  },
  /** In the name of a template, of a visit or of an episode's type. */
  programmes: {
    pnc: 'pnc, postnatal, postpartum',
    anc: 'anc, antenatal, prenatal, pregnancy',
    neonatal: 'neonatal, neonate',
    tb: 'tb, tuberculosis',
  },
  /** What people call the things that forms often record, without punctuation. */
  measurements: {
    weight: 'weight, body weight',
    birthWeight: 'birth weight, birthweight, weight at birth, body weight at birth',
    height: 'height, body height, length, body length, stature',
    headCircumference: 'head circumference',
    armCircumference: 'arm circumference, muac',
    waistCircumference: 'waist circumference',
    bodyMassIndex: 'body mass index, bmi',
    temperature: 'temperature',
    heartRate: 'heart rate, pulse, pulse rate',
    respiratoryRate: 'respiratory rate, respiration, breathing rate',
    systolic: 'systolic, systolic bp',
    diastolic: 'diastolic, diastolic bp',
    bloodPressure: 'blood pressure, bp',
    oxygenSaturation: 'oxygen saturation, spo2, oximetry, pulse oximetry, pulse ox',
    fundalHeight: 'fundal height, fundus height, height of fundus, uterine height, sfh',
    fetalHeartRate: 'fetal heart rate, foetal heart rate, fetal pulse, fhr',
    gestationalAge: 'gestational age, length of gestation',
    hemoglobin: 'hemoglobin, haemoglobin, hb',
    lastMenstrualPeriod: 'last menstrual period, lmp',
    dueDate: 'due date, estimated date of delivery, expected date of delivery, edd',
    gravidity: 'gravida, gravidity, number of pregnancies',
    parity: 'parity',
  },
  units: {
    /** By UCUM code: spellings that mean the unit wherever they stand. */
    certain: {
      kg: 'kg, kgs, kilogram, kilograms, kilo',
      g: 'gram, grams',
      mg: 'mg, milligram, milligrams',
      ug: 'mcg, μg, microgram, micrograms',
      '[lb_av]': 'lbs, pounds',
      '[oz_av]': 'ounces',
      cm: 'cm, centimeter, centimeters, centimetre, centimetres',
      mm: 'millimeter, millimeters, millimetre, millimetres',
      m: 'meters, metres',
      '[in_i]': 'inches',
      mL: 'ml, milliliters, millilitres',
      L: 'liters, litres',
      Cel: '°c, ° c, celsius, celcius, degrees celsius, degc',
      '[degF]': '°f, ° f, fahrenheit, degrees fahrenheit, degf',
      'mm[Hg]': 'mmhg, mm hg, mm[hg]',
      '/min': `bpm, /min, x/min, beats/min, breaths/min, beats/minute, breaths/minute, per minute, beats per minute,
        breaths per minute`,
      '%': '%, percent',
      'g/dL': 'g/dl, gr/dl, g%, gr%',
      'g/L': 'g/l',
      'mg/dL': 'mg/dl',
      'mg/L': 'mg/l',
      'mmol/L': 'mmol/l',
      'umol/L': 'umol/l, μmol/l',
      'ng/mL': 'ng/ml',
      'U/L': 'u/l',
      'kg/m2': 'kg/m2, kg/m^2',
      'mL/min/{1.73_m2}': 'ml/min/1.73m2, ml/min/1.73 m2, ml/min/1,73m2',
      '10*3/uL': '10^3/ul, 10^3/μl',
      '10*6/uL': '10^6/ul, 10^6/μl',
      '/mm3': 'cells/mm3',
      'mm/h': 'mm/hr, mm/hour',
      '[IU]': 'iu',
      kcal: 'kcal',
    },
    /** Spellings that are also everyday words or initials: they count only in brackets or after an introduction. */
    doubtful: {
      g: 'g, gr',
      ug: 'ug',
      '[lb_av]': 'lb, pound',
      '[oz_av]': 'oz, ounce',
      mm: 'mm',
      m: 'm, meter, metre',
      '[in_i]': 'in, inch',
      '[ft_i]': 'ft, feet',
      mL: 'cc',
      L: 'l, liter, litre',
      Cel: 'c, cel',
      '[degF]': 'f',
      a: 'years, year, yrs',
      mo: 'months, month',
      wk: 'weeks, week, wks, wk',
      d: 'days, day',
      h: 'hours, hour, hrs',
      min: 'minutes, minute, mins',
      s: 'seconds, secs',
    },
    introduction: 'in, in completed, how many, how many completed, number of, number of completed',
    conjunction: 'and/or, or, and',
    /** Between the limits of a range. */
    upTo: 'to',
  },
  dates: {
    months: {
      1: 'january, jan',
      2: 'february, feb',
      3: 'march, mar',
      4: 'april, apr',
      5: 'may',
      6: 'june, jun',
      7: 'july, jul',
      8: 'august, aug',
      9: 'september, sep, sept',
      10: 'october, oct',
      11: 'november, nov',
      12: 'december, dec',
    },
    weekdays: `mon, monday, tue, tues, tuesday, wed, wednesday, thu, thurs, thursday, fri, friday, sat, saturday, sun,
      sunday`,
    beforeTime: 'at',
    /** By their offset. */
    zones: { '+00:00': 'z, utc, gmt' } as Record<string, string>,
  },
  tables: {
    /** The first cell of a row that sums up the records. */
    total: 'total, totals, sum, average, mean',
    /** The cells of a row of units below the header. */
    unit: `unit, units, kg, g, gr, gram, mg, cm, mm, ml, mmhg, bpm, %, c, °c, ºc, celsius, g/l, g/dl, mg/l, mg/dl, mmol/l,
      mmol/dl, kg/m2, /min, x/min, year, years, month, months, week, weeks, day, days`,
    /** The headers of a user's list of codes. */
    code: 'code',
    display: 'display, name, title, description, term',
  },
  dictionary: {
    /** A column's own name always counts. Of two headers for one column, that of the earlier rank is read. */
    columns: {
      field: `field name, variable name; variable; variable / field name, source field, column name; field id; column;
        var, name`,
      description: '; label, field label, variable label; field description; question; definition',
      resource: 'fhir resource; resource type, fhir resource type, resources, target resource',
      path: 'fhir path; fhir element; element path, fhir element path, target path; fhir mapping; element',
      code_system: 'coding system, system; code system url, system url, terminology; vocabulary',
      code: '; concept code; terminology code; standard code',
      display: 'code display, display name, display text; term',
      type: 'data type; field type, value type, answer type',
      unit: 'units; unit of measure, unit of measurement; uom, ucum',
      options: 'choices; option, answer options, input options, allowed values, answers',
      group: 'visit',
    } as Record<string, string>,
    /** The further headers of WHO's layout. */
    smartColumns: {
      'data element id': '',
      'data element label': '',
      'description and definition': 'description, definition',
      'multiple choice type': 'multiple choice',
      'data type': '',
      'input options': 'input option',
      'fhir resource': 'hl7 fhir r4 resource, hl7 fhir resource; resource',
      'fhir path': 'path',
      'fhir code system': 'hl7 fhir r4 code system',
      'fhir code': 'hl7 fhir r4 code, hl7 fhir code',
      unit: 'units',
    },
    /** Part of a header that only WHO's layout has, and what it calls the row of an option. */
    smartHeader: 'data element, multiple choice',
    smartOption: 'input option, input options',
    fieldMapColumns: {
      header: 'record header, record field, source field, column; source, from, field',
      id: 'data element, data element id, dictionary id, dictionary field; to',
    },
    /** The headers of a file of options. */
    optionColumns: {
      answer: 'option, source code, local code; value, source',
      code_system: 'coding system, system, target system',
      code: 'target code, concept code',
      display: 'target display, label, term',
    },
    /** The words around a system's name in a header such as "LOINC version 2.68 Code". */
    aroundSystem: 'code, codes, id, concept, international, gps',
    version: 'version, v',
    types: {
      numeric: 'number, decimal, float, float64, double, real, quantity, num',
      integer: 'int, int64, bigint, whole number, count',
      text: 'string, free text, varchar, char, character, alphanumeric, id, time, geopoint',
      boolean: 'bool, yes/no, y/n, true/false, logical',
      date: '',
      datetime: 'timestamp, date and time',
      coded: `code, coding, codeable concept, select one, single select, single choice, choice, category, categorical,
        enum, radio, dropdown`,
      'multi-select': 'select multiple, multiple select, select all that apply, checkbox, checkboxes',
    },
    subjects: { mother: 'patient', baby: 'newborn' },
    ignore: 'ignore',
    skip: 'skip',
    /** In the column "key", beside a yes. */
    shared: 'shared',
    /** The type `reference(Encounter)`. */
    reference: 'reference',
    /** Between two resources that leave the choice open. */
    or: 'or',
    /** A cell that says that there is nothing to say. */
    nothing: 'n/a',
    /** What stands in a column of codes where there is none. */
    noCode: 'not classifiable*, not applicable*, does not need*, none',
  },
  /** How a server's refusal says that an element is not there. */
  server: { missing: 'missing, required, mandatory, not found, minimum' },
};
