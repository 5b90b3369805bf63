const words = (text: string): string[] => text.trim().split(/\s+/);

/** Everyday words of answers, in English and Indonesian. None names a person, a place, a day or a month. */
export const ANSWER_WORDS = words(`
  yes no not none nil never unknown known know don dont does t na n y other others specify above any all only both
  and or of the in on with without for to by at per than more less within past using done given taken missing available
  applicable refused declined normal abnormal positive negative pos neg reactive non present absent inconclusive
  complete incomplete partial full mild moderate severe slight low high medium left right upper lower
  first second third fourth degree grade dose doses hours hrs days weeks months years good poor bad
  clear red yellow pale dry wet soft hard swollen painful pain intact torn tear breech cephalic transverse head
  ya iya tidak tdk tak bukan belum sudah ada tanpa tahu diketahui lain lainnya dan atau dengan tapi di ke
  dilakukan diberikan diperiksa positif negatif reaktif lengkap sebagian ringan sedang berat rendah tinggi sedikit
  banyak cukup kurang lebih lancar baik buruk kiri kanan atas bawah satu dua tiga empat pertama kedua ketiga derajat
  tingkat dosis kali jernih merah kuning pucat kering basah lunak keras bengkak sakit nyeri utuh robek robekan
  letak kepala bokong sungsang lintang melintang
`);

/** A row that speaks of one of these holds people or places, whatever type the dictionary gives it. */
export const IDENTIFYING_WORDS = words(`
  name names surname initials nickname address street village city town district postcode phone telephone mobile email
  identifier id nik mrn passport birthplace gps
  nama alamat jalan desa kelurahan dusun kampung kota kecamatan kabupaten rt rw telepon telp hp ktp kk bpjs
`);

/** What form tools call the groups around a field. */
export const GROUP_WORDS = words('group grp grup section bagian page form data answers fields');
