/**
 * English, which also shows the lists that a language may have. Each is one text, in lower case, with commas between
 * its words. Where order matters, a semicolon starts the next rank: the first rank of every language goes before any
 * language's second. A word that ends in * stands for all that start with it.
 */
export const en = {
  /** Frequent words of forms that the other languages do not share. A form's language is told by them. */
  common: `the, of, and, is, was, has, have, does, with, for, date, name, number, birth, visit, weight, height, yes, sex,
    age, day, patient's, result, blood, what, when, how, which`,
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
    /** Everyday words of answers, which Claude may see. None names a person, a place, a day or a month. */
    everyday: `yes, no, not, none, nil, never, unknown, known, know, don, dont, does, t, na, n, y, other, others, specify,
      above, any, all, only, both, and, or, of, the, in, on, with, without, for, to, by, at, per, than, more, less,
      within, past, using, done, given, taken, missing, available, applicable, refused, declined, normal, abnormal,
      positive, negative, pos, neg, reactive, non, present, absent, inconclusive, complete, incomplete, partial, full,
      mild, moderate, severe, slight, low, high, medium, left, right, upper, lower, first, second, third, fourth,
      degree, grade, dose, doses, hours, hrs, days, weeks, months, years, good, poor, bad, clear, red, yellow, pale,
      dry, wet, soft, hard, swollen, painful, pain, intact, torn, tear, breech, cephalic, transverse, head`,
    /** What people type for an identifier that they do not have. */
    noIdentifier: `na, n/a, null, nil, nan, unknown, unk, unkn, pending, tbd, tba, tbc, missing, blank, undefined, new, temp,
      temporary, lost, forgot, forgotten, anonymous, no id, no number, no card, not assigned, not issued, not given, not yet*, to be *, to follow, awaiting*`,
    /** Pairs of initials, as yes/no. A letter is read only when the column's letters fit one pair. */
    initials: 'y/n, t/f',
    /** Whole answers that say that there is no answer, by their code in FHIR's data-absent-reason. */
    absent: {
      'asked-unknown': `don't know, do not know, doesn't know, does not know, dk, not sure, unsure, can't remember,
        cannot remember, don't remember, doesn't remember, can't recall, no idea`,
      'asked-declined': `refused, refuse, refusal, declined, refused to answer, declined to answer, patient refused,
        patient declined, prefer not to say, prefer not to answer, no answer, no response`,
      'not-asked': 'not asked, skipped',
      'not-performed': `not measured, not tested, not taken, not examined, not assessed, not checked, not weighed,
        not performed, not screened, untested`,
      'not-applicable': 'n/a, na, not applicable, does not apply',
      'temp-unknown': 'pending, awaited, awaiting results, result pending, tbd',
      unknown: `unknown, unk, not known, missing, not recorded, not stated, not specified, not available, not documented,
        not reported, no data, no information, null, illegible, undetermined, not determined, unspecified`,
    },
    /** Beside a test's own no, this says that there was no test. */
    notDone: 'not done',
    /** The two states of a Boolean element, where a form names them and does not say yes or no. */
    states: {
      deceased: {
        yes: 'dead, died, deceased, death, expired, passed away, stillborn, stillbirth',
        no: 'alive, living, survived, live birth, born alive',
      },
      multipleBirth: { yes: 'twin, twins, triplet, triplets, multiple', no: 'single, singleton' },
      active: { yes: 'active', no: 'inactive' },
    },
  },
  /** How a free text says that it names no finding of this patient today. */
  findings: {
    /** Whole answers. */
    nothing: `nka, nkda, nkfa, nkma, nad, none known, nil known, nothing known, none reported, none noted, nil significant,
      nothing significant, nothing abnormal*, no known*, no abnormalit*, no allerg*, no problem*, no illness*, no disease*,
      no diagnosis, no symptom*, no medication*, no medicine*, no complication*, no danger sign*, no significant*, none of*,
      denies, denied, not allergic*, not on *, not taking*, never, nope`,
    /** The choice for what a list lacks has one of these words, and besides only those of `besideOther`. */
    other: 'other, others, another, else, unlisted',
    besideOther: `specify, specified, please, describe, explain, state, list, write, in, below, which, what, if, any, some,
      something, not, listed, above, s, type, kind, diagnos*, condition*, disease*, illness*, problem*, symptom*, sign, signs,
      danger, complaint*, complication*, medic*, drug*, treatment*, allerg*, vaccin*, procedure*, test, tests, reason*, cause*`,
    /** No diagnosis, though a delivery may be normal. */
    well: 'normal, all normal, within normal limits, wnl, unremarkable, healthy, well, fine, ok, good, asymptomatic',
    /** At the start of a clause, and at its end. */
    deniedBefore:
      'no, nil, denies, denied, without, negative for, neg for, free of, ruled out, never had, not had, does not have',
    deniedAfter: `ruled out, excluded, negative, neg, not detected, not found, not present, not seen, not confirmed, denied,
      absent, nonreactive, non reactive, no, none`,
    /** These take a denial back. */
    leftOpen: 'not ruled out, not excluded, not yet, to be, cannot, should be, but',
    /** A word that denies the whole of a list, as in "denies fever, cough". */
    deniesList: 'denies, denied, negative for',
    /** What is a finding when it is lacking or negative. */
    lacking: `appetite, movement, movements, urine, stool, stools, pulse, period, periods, menses, milk, gain, breathing,
      breath, reflex, reflexes, heartbeat, sounds, speech, cry, sleep, energy, progress, rh, rhesus, group, smear, sputum,
      gram, triple, culture, vision, hearing, taste, smell, sensation, feeding`,
    pastBefore:
      'history of, hx of, hx, h/o, pmh, past, previous, previously, prior, former, ex, status post, s/p, used to, recovered from',
    pastAnywhere:
      'years ago, year ago, last year, as a child, in childhood, in the past, cured, resolved, previous pregnancy, last pregnancy',
    /** With one of these, what began in the past goes on. */
    ongoing: 'since, still, ongoing, diagnosed, now, current, currently, not',
    familyHistory:
      'family history, family hx, fhx, fh of, runs in the family, in the family, family member, family members',
    relatives: `mother, father, parent, parents, brother, sister, sibling, siblings, grandmother, grandfather, aunt, uncle,
      husband, wife, spouse, partner, mum, mom, dad, son, daughter`,
    /** What may stand before a relative: "her mother", "diabetes in father". */
    beforeRelative: 'her, his, my, the, in',
    /** A relative is named, and the finding is the patient's all the same. */
    aboutPatient: 'transmission, violence, reports, says, states',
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
    male: 'man, boy',
    female: 'woman, girl',
    /** Pairs of initials, as male/female, the usual pair first. A letter is read only when the column's letters fit one. */
    initials: 'm/f',
    /** Letters that say nothing of the sex without the other letter of their pair. */
    eitherSex: '',
    /** Letters for another or an unknown sex. */
    otherSex: 'u, o, x',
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
    /** The field takes what the list before it lacks. */
    other: 'other, others, specify, else',
    /** It is about the past. */
    past: 'history, previous, previously, past, prior, former, ever, cured',
    admission: 'admission, admitted, admit, discharge, discharged, inpatient, hospitalised, hospitalized',
    /** An outcome of these is the baby's. */
    birth:
      'birth, births, pregnancy, pregnancies, delivery, fetus, fetal, baby, child, neonatal, stillborn, stillbirth',
    /** Its column may hold a row's own id. */
    rowId: 'id, uuid, guid',
    /** A second name of one person. */
    alias:
      'alias, nickname, maiden, former, previous, preferred, other, aka, first, last, middle, given, family, surname',
    /** Its number needs no unit. */
    unitless: `number, count, many, times, score, scale, index, ratio, ph, grade, stage, order, gravity, z,
      zscore, apgar, inr, titre, titer, dose, doses, trimester`,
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
    /** Between a day, its month and its year. */
    of: 'of',
    /** In place of a day or a month that is not known. */
    unknownPart: 'un, unk, uk, nk, dk, xx, xxx, na',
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
  /** How a server's refusal says that an element is not there, or that a transaction is too large. */
  server: {
    missing: 'missing, required, mandatory, not found, minimum',
    tooLarge: 'too many entries, number of entries, operations than allowed, too large',
  },
};
