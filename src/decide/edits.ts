import { z } from 'zod';

/** All that Claude can do to a failing resource. prompts/repair.md says what each means. */
export const editSchema = z.discriminatedUnion('op', [
  z.strictObject({ op: z.literal('move'), path: z.string(), to: z.string() }),
  z.strictObject({ op: z.literal('set'), path: z.string(), value: z.string() }),
  z.strictObject({ op: z.literal('make-optional'), path: z.string() }),
  z.strictObject({ op: z.literal('remove'), path: z.string() }),
  z.strictObject({ op: z.literal('use-function'), path: z.string(), name: z.string() }),
]);

export type Edit = z.infer<typeof editSchema>;

export function describeEdit(edit: Edit): string {
  switch (edit.op) {
    case 'move':
      return `moved ${edit.path} to ${edit.to}`;
    case 'set':
      return `set ${edit.path} to ${edit.value}`;
    case 'make-optional':
      return `made ${edit.path} optional`;
    case 'remove':
      return `removed ${edit.path}`;
    case 'use-function':
      return `made ${edit.path} call ${edit.name}`;
  }
}
