import { z } from 'zod';

export const DATE_ORDERS = ['day-first', 'month-first'] as const;
export const DECIMAL_MARKS = ['point', 'comma'] as const;

export const notationSchema = z.object({
  dateOrder: z.enum(DATE_ORDERS).optional(),
  decimalMark: z.enum(DECIMAL_MARKS).optional(),
});

/** How a column writes what would otherwise be ambiguous: 03/04/2024 and 1.000. */
export type Notation = z.infer<typeof notationSchema>;
export type DateOrder = (typeof DATE_ORDERS)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];
