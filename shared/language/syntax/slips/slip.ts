/** A slip is a well-known way to write something wrongly. It is recognized by the line on which an error was found. */

export type Slip = {
  /** The messages of the errors that it may explain. */
  when: RegExp;
  /**
   * The source of a regular expression, in which case does not count. A space stands for white space, and `NAME`, `VALUE`
   * and `STRING` for those, each as a group. The error must be at the `▸`, or with none, anywhere in the match.
   */
  pattern: string;
  /** `$1` stands for the first group. A function may decline by giving nothing. */
  hint: string | ((...groups: string[]) => string | undefined);
  /** Where the error's own message would mislead, this replaces all errors in the match, and is placed at its start. */
  message?: string;
};

/** Errors of the lexer and the parser. */
export const SYNTAX: RegExp =
  /^expected |^unexpected |is not a number$|is not a unit here$|^a comparison is a condition/;

export const HAS_VALUE: string = "to test for a value, write known($1)";
export const HAS_NONE: string = "to test for no value, write not known($1)";

export function slips(when: RegExp, rows: [pattern: string, hint: Slip["hint"], message?: string][]): Slip[] {
  return rows.map(([pattern, hint, message]) => ({ when, pattern, hint, ...(message !== undefined && { message }) }));
}
