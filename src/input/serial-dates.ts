const DAY = 86_400;
const EPOCHS = { 1900: Date.UTC(1899, 11, 30), 1904: Date.UTC(1904, 0, 1) };
const LAST_MOMENT = Date.UTC(9999, 11, 31, 23, 59, 59);

export type DateSystem = keyof typeof EPOCHS;

/** The day and time, to the second, that a spreadsheet's serial number stands for. */
export function momentOfSerial(serial: number, system: DateSystem = 1900): { date: string; time: string } | undefined {
  // The 1900 system counts a 29 February 1900, which never was.
  const days = system === 1900 && serial < 60 ? serial + 1 : serial;
  const milliseconds = EPOCHS[system] + Math.round(days * DAY) * 1000;
  if (!(serial >= 0 && milliseconds <= LAST_MOMENT)) return undefined;
  const written = new Date(milliseconds).toISOString();
  return { date: written.slice(0, 10), time: written.slice(11, 19) };
}
