/**
 * The same text in one piece of memory. V8 keeps the result of `+` as a tree of its parts, and walks that each time
 * that it is written. So what is written many times is made flat once, which reading it as a number does.
 */
export function flat(text: string): string {
  Number(text);
  return text;
}
