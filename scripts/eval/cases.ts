/**
 * Ambiguous rows, each with the answer that a careful mapper would give. The cases and their answers are
 * model-labelled. Their codes are those of the dictionaries in dictionaries/.
 */
import type { QuestionKind } from '../../src/plan/question.js';

export interface Case {
  kind: QuestionKind;
  /** Rows of a dictionary with the columns of `HEADER`. The patient and a visit date are added where `bare` is not set. */
  rows: string[];
  bare?: boolean;
  /** Each field's values, record by record. */
  values: Record<string, string[]>;
  right: string;
}

export const HEADER = 'field,description,resource,path,code_system,code,display,type,options,group';

const YES_NO = ['Ya', 'Tidak'];
const DATES = ['2024-03-05', '2024-03-19'];
const AS_TEXT = '(keep as text)';
const NO_KEY = '(none of these)';

const WEIGHT = 'LOINC,29463-7,Body weight';
const HEIGHT = 'LOINC,8302-2,Body height';
const TEMPERATURE = 'LOINC,8310-5,Body temperature';
const HAEMOGLOBIN = 'LOINC,718-7,Hemoglobin [Mass/volume] in Blood';
const GESTATION = 'LOINC,18185-9,Gestational age';
const PULSE = 'LOINC,8867-4,Heart rate';
const JAUNDICE = 'SNOMED CT,18165001,Jaundice';

const PRESENTATION =
  'LOINC,72155-5,Position in womb Fetus [RHEA],TYPE,kepala=SNOMED CT|70028003|Vertex presentation; ' +
  'sungsang=SNOMED CT|6096002|Breech presentation; lintang=SNOMED CT|73161006|Transverse presentation';
const RHESUS = 'LOINC,10331-7,Rh,TYPE,positif=SNOMED CT|10828004|Positive; negatif=SNOMED CT|260385009|Negative';
const PERINEUM =
  'SNOMED CT,364297003,Female perineum observable,TYPE,utuh=SNOMED CT|289854007|Intact perineum; ' +
  'derajat_1=SNOMED CT|57759005|First degree perineal laceration';

const measured = (field: string, description: string, code: string, group = ''): string =>
  `${field},"${description}",Observation,valueQuantity.value,${code},numeric,,${group}`;
const dated = (field: string, description: string): string => `${field},${description},Encounter,period.start,,,,date`;

const resource = (description: string, named: string, code: string, right: string): Case => ({
  kind: 'resource-type',
  rows: [`x,"${description}",${named},,${code},boolean`],
  values: { x: YES_NO },
  right,
});

const unit = (description: string, code: string, values: string[], right: string): Case => ({
  kind: 'unit',
  rows: [measured('x', description, code)],
  values: { x: values },
  right,
});

const option = (description: string, list: string, label: string, right: string): Case => ({
  kind: 'option',
  rows: [`x,${description},Observation,valueCodeableConcept,${list.replace('TYPE', 'coded')}`],
  values: { x: [label, label] },
  right,
});

const codedOrText = (description: string, list: string, values: string[], right: string): Case => ({
  kind: 'coded-or-text',
  rows: [`x,"${description}",Observation,value[x],${list.replace('TYPE', 'text')}`],
  values: { x: values },
  right,
});

const column = (row: string, key: string, values: string[], isSame: boolean): Case => ({
  kind: 'field-name',
  rows: [row],
  values: { [key]: values },
  right: isSame ? key : NO_KEY,
});

const subject = (row: string, values: string[], right: string): Case => ({
  kind: 'subject',
  rows: ['nama_bayi,Name of the newborn,Patient,name.text,,,,text', row],
  values: { nama_bayi: ['Bayi Contoh', 'Bayi Contoh'], [row.replace(/,.*/, '')]: values },
  right,
});

const visitDate = (dates: Record<string, string>, right: string): Case => ({
  kind: 'visit-date',
  bare: true,
  rows: [...Object.entries(dates).map(([field, text]) => dated(field, text)), measured('bb', 'Weight in kg', WEIGHT)],
  values: { ...Object.fromEntries(Object.keys(dates).map((field) => [field, DATES])), bb: ['55', '61'] },
  right,
});

const groupDate = (row: string, right: string): Case => ({
  kind: 'visit-date',
  rows: [measured('hb', 'Haemoglobin in g/dL', HAEMOGLOBIN, 'visit 2'), `${row},date,,visit 2`],
  values: { hb: ['11.2', '12'], [row.replace(/,.*/, '')]: DATES },
  right,
});

const detail = (field: string, description: string, right: string): Case => ({
  kind: 'belongs-to',
  rows: [
    'preeklampsia,Pre-eclampsia,Condition,code,SNOMED CT,398254007,Pre-eclampsia,boolean',
    'diare,Diarrhoea,Condition,code,SNOMED CT,62315008,Diarrhea,boolean',
    `${field},${description},Condition,onsetDateTime,,,,date`,
  ],
  values: { preeklampsia: YES_NO, diare: YES_NO, [field]: DATES },
  right,
});

const EITHER = 'Condition or Observation';
const REVERSED = 'Observation or Condition';

export const CASES: Case[] = [
  resource('Doctor has diagnosed pre-eclampsia', EITHER, 'SNOMED CT,398254007,Pre-eclampsia', 'Condition'),
  resource('Diagnosis: gestational diabetes', REVERSED, 'SNOMED CT,11687002,Gestational diabetes', 'Condition'),
  resource('Contractions felt on palpation', EITHER, 'SNOMED CT,289700000,Uterine contractions present', 'Observation'),
  resource('ASI eksklusif sampai hari ini', REVERSED, 'SNOMED CT,1145307003,Exclusively breastfed', 'Observation'),
  resource('Konseling diberikan', '', 'SNOMED CT,409063005,Counseling', 'Procedure'),
  resource('BCG given today', '', 'CVX,19,BCG', 'Immunization'),
  resource('Riwayat diagnosis hipertensi', '', 'SNOMED CT,38341003,Hypertension', 'Condition'),
  resource('Tablet was charged before the visit', '', ',,', 'ignore'),

  unit('Berat badan ibu', WEIGHT, ['58.5', '61'], 'kg'),
  unit('Berat badan saat ditimbang', WEIGHT, ['3150', '2980'], 'g'),
  unit('Weight of the woman, from the US clinic scale, which is not metric', WEIGHT, ['142', '155'], '[lb_av]'),
  unit('Tinggi badan', HEIGHT, ['1.55', '1.62'], 'm'),
  unit('Height: the stick shows cm, but write it down in m', HEIGHT, ['1.55', '1.62'], 'm'),
  unit('Temperature', TEMPERATURE, ['98.6', '99.1'], '[degF]'),
  unit('Hb', HAEMOGLOBIN, ['112', '126'], 'g/L'),
  unit('Usia kehamilan', GESTATION, ['28', '36'], 'wk'),

  option('Presentasi janin', PRESENTATION, 'bokong', 'sungsang'),
  option('Presentasi janin', PRESENTATION, 'sungsng', 'sungsang'),
  option('Presentasi janin', PRESENTATION, 'letak kepala', 'kepala'),
  option('Presentasi janin', PRESENTATION, 'bukan kepala', AS_TEXT),
  option('Rhesus factor', RHESUS, 'neg', 'negatif'),
  option('Rhesus factor', RHESUS, 'belum diperiksa', AS_TEXT),
  option('State of the perineum', PERINEUM, 'robek', AS_TEXT),
  option('State of the perineum', PERINEUM, 'derajat 3', AS_TEXT),

  codedOrText('Rhesus factor, picked from a list', RHESUS, ['positif', 'negatif'], 'coded'),
  codedOrText('Presentasi janin', PRESENTATION, ['kepala', 'lintang'], 'coded'),
  codedOrText(
    "The midwife's own description of the perineum; the options are only examples",
    PERINEUM,
    ['jahitan kering dan tidak ada nanah', 'sedikit bengkak di sisi kiri luka'],
    'text',
  ),

  column(measured('berat_badan', 'Weight in kg', WEIGHT), 'berat_bdan', ['55', '61'], true),
  column(measured('hemoglobin', 'Haemoglobin in g/dL', HAEMOGLOBIN), 'haemoglobin', ['11.2', '12'], true),
  column(measured('temperature', 'Temperature in °C', TEMPERATURE), 'temperatuur', ['36.5', '37'], true),
  column(measured('tinggi_badan', 'Height in cm', HEIGHT), 'tinggi_bdn', ['155', '162'], true),
  column(measured('bb_bayi', 'Weight in kg', WEIGHT), 'pb_bayi', ['49', '51'], false),
  column(
    measured('suhu_pagi_1', 'Temperature on the first morning in °C', TEMPERATURE),
    'suhu_pagi_2',
    ['36.5'],
    false,
  ),

  subject(measured('suhu', "The baby's temperature in °C", TEMPERATURE), ['36.9', '37.1'], 'baby'),
  subject(`kuning,"The baby is yellow, as the mother sees it",Condition,code,${JAUNDICE},boolean`, YES_NO, 'baby'),
  subject(measured('nadi', 'Pulse per minute, one hour after she delivered the baby', PULSE), ['82', '90'], 'mother'),
  subject(measured('suhu_ibu_kn', "Mother's temperature in °C", TEMPERATURE), ['36.5', '37'], 'mother'),
  subject(measured('bb', 'Weight of the mother in kg, without the baby', WEIGHT), ['58', '61'], 'mother'),

  visitDate({ tgl_periksa: 'Day of this examination', tgl_kembali: 'Day of the next appointment' }, 'tgl_periksa'),
  visitDate({ tgl_lalu: 'Day of the previous visit', tgl_ini: 'Day of this visit' }, 'tgl_ini'),
  visitDate({ registered: 'Day of first registration', seen: 'Day on which she was examined' }, 'seen'),
  groupDate(
    'hpl,Estimated day of delivery,Observation,valueDateTime,LOINC,11778-8,Delivery date Estimated',
    '(no date)',
  ),
  groupDate('tgl_darah,Day of the second visit and its blood test,Observation,effectiveDateTime,,,', 'tgl_darah'),

  detail('mulai_diare', 'Day on which it began', 'diare'),
  detail('mulai_mencret', 'Day on which the loose stools began', 'diare'),
];
