import { fold } from '../input/names.js';
import type { FieldType } from './dictionary.js';

/** A name without its letter case, spaces and punctuation. */
const squash = (text: string): string => fold(text).replace(/[^\p{L}\p{N}]/gu, '');

const withoutRemark = (text: string): string => text.replace(/[([\n].*/s, '');

export interface NameMatch<Key> {
  key: Key;
  /** Of two columns with one meaning, that of the lower rank is read. */
  rank: number;
}

/** Finds a key by any of its names, with or without a remark in brackets. The project's `own` names go first. */
export function lookUp<Key extends string>(
  names: Record<Key, string[]>,
  own: Readonly<Record<string, Key>> = {},
): (text: string) => NameMatch<Key> | undefined {
  const table = new Map<string, NameMatch<Key>>();
  for (const key of Object.keys(names) as Key[]) {
    for (const [rank, name] of [key, ...names[key]].entries()) table.set(squash(name), { key, rank });
  }
  const exactly = new Map(Object.entries(own).map(([name, key]) => [fold(name), { key, rank: -1 }]));
  return (text) => exactly.get(fold(text)) ?? table.get(squash(text)) ?? table.get(squash(withoutRemark(text)));
}

/** The surest name first. */
export const COLUMN_NAMES = {
  field: [
    ...['field name', 'variable name', 'nama variabel', 'variable', 'variabel', 'nama variable', 'nama field'],
    ...['variable / field name', 'source field', 'column name', 'nama kolom', 'field id', 'kode variabel'],
    ...['column', 'kolom', 'var', 'key', 'name', 'nama'],
  ],
  description: [
    ...['deskripsi', 'label', 'field label', 'variable label', 'label variabel', 'field description', 'keterangan'],
    ...['question', 'pertanyaan', 'definition', 'definisi', 'definisi operasional', 'uraian', 'penjelasan'],
  ],
  resource: [
    ...['fhir resource', 'resource fhir', 'resource type', 'fhir resource type', 'resources', 'target resource'],
    ...['nama resource', 'jenis resource', 'tipe resource', 'sumber daya', 'sumber daya fhir'],
  ],
  path: [
    ...['fhir path', 'path fhir', 'fhir element', 'elemen fhir', 'element path', 'fhir element path', 'target path'],
    ...['elemen/path fhir', 'fhir mapping', 'pemetaan fhir', 'jalur', 'jalur fhir', 'element', 'elemen'],
  ],
  code_system: [
    ...['coding system', 'system', 'sistem kode', 'sistem pengkodean', 'sistem', 'code system url', 'system url'],
    ...['terminology', 'terminologi', 'sistem terminologi', 'standar terminologi', 'vocabulary'],
  ],
  code: [
    'kode',
    'concept code',
    'kode konsep',
    'terminology code',
    'kode terminologi',
    'standard code',
    'kode standar',
  ],
  display: [
    'code display',
    'display name',
    'display text',
    'tampilan',
    'nama tampilan',
    'nama kode',
    'term',
    'istilah',
  ],
  type: [
    'data type',
    'tipe data',
    'jenis data',
    'type data',
    'field type',
    'value type',
    'answer type',
    'tipe',
    'jenis',
  ],
  unit: ['units', 'satuan', 'unit of measure', 'unit of measurement', 'satuan ukur', 'uom', 'ucum'],
  options: [
    ...['choices', 'pilihan', 'pilihan jawaban', 'opsi', 'opsi jawaban', 'option', 'answer options', 'input options'],
    ...['allowed values', 'answers'],
  ],
  group: ['visit', 'kunjungan', 'grup', 'kelompok'],
  subject: ['subjek', 'subyek'],
  instance: ['instans'],
};

export type Column = keyof typeof COLUMN_NAMES;
export const COLUMNS = Object.keys(COLUMN_NAMES) as Column[];

export const TYPE_NAMES: Record<FieldType, string[]> = {
  numeric: [
    ...['number', 'decimal', 'float', 'float64', 'double', 'real', 'quantity', 'num'],
    ...['angka', 'numerik', 'desimal', 'bilangan', 'bilangan desimal', 'kuantitas'],
  ],
  integer: ['int', 'int64', 'bigint', 'whole number', 'count', 'bilangan bulat', 'angka bulat'],
  text: [
    ...['string', 'free text', 'varchar', 'char', 'character', 'alphanumeric', 'id'],
    ...['teks', 'teks bebas', 'karakter', 'alfanumerik', 'isian'],
  ],
  boolean: ['bool', 'yes/no', 'y/n', 'true/false', 'logical', 'ya/tidak', 'y/t', 'benar/salah'],
  date: ['tanggal', 'tgl'],
  datetime: ['timestamp', 'date and time', 'tanggal waktu', 'tanggal dan waktu', 'tanggal jam', 'tanggal dan jam'],
  coded: [
    ...['code', 'coding', 'codeable concept', 'select one', 'single select', 'single choice', 'choice', 'category'],
    ...['categorical', 'enum', 'radio', 'dropdown', 'kode', 'pilihan', 'pilihan tunggal', 'pilih satu', 'kategori'],
    ...['kategorik', 'kategorikal'],
  ],
  'multi-select': [
    ...['select multiple', 'multiple select', 'select all that apply', 'checkbox', 'checkboxes'],
    ...['pilihan ganda', 'pilihan jamak', 'multi pilihan', 'pilih banyak', 'pilih beberapa', 'kotak centang'],
  ],
};

const subjects = lookUp({ mother: ['ibu', 'patient', 'pasien'], baby: ['bayi', 'newborn', 'neonatus'] });
export const subjectNamed = (text: string): 'mother' | 'baby' | undefined => subjects(text)?.key;

/** A cell that says that there is nothing to say. */
export const saysNothing = (text: string): boolean => /^([-–—]*|n\/a|tidak ada)$/i.test(text);

/** What a project adds to these words. */
export interface ProjectWords {
  dictionaryHeaders?: Readonly<Record<string, Column>>;
  typeNames?: Readonly<Record<string, FieldType>>;
  yesNoWords?: Readonly<Record<string, 'yes' | 'no'>>;
}
