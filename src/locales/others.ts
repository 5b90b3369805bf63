import type { Locale } from './locale.js';

/** "No", "none" and "unknown" in widely used languages that have no file. They are never a diagnosis, and are not read further. */
export const others: Locale = {
  answers: {
    absent: {
      unknown: `unbekannt, weiß nicht, weiss nicht, keine angabe, sconosciuto, non so, onbekend, weet niet, bilinmiyor, bilmiyorum,
        nie wiem, неизвестно, не знаю, غير معروف, لا أعرف, पता नहीं, 不知道, 不详, 不明, không biết, hindi alam, ไม่ทราบ`,
    },
  },
  findings: {
    nothing: `nein, kein, keine, keiner, keine bekannt, nessuno, nessuna, niente, nee, geen, hayır, yok, nie, brak, nej, ingen, нет, ні,
      немає, لا, لا يوجد, نہیں, ندارد, नहीं, कोई नहीं, না, নেই, 无, 没有, 否, なし, 없음, không, không có, hindi, wala, ไม่มี, babu, የለም`,
  },
};
