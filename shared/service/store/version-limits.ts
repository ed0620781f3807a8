/** The limits on what a version keeps beside its rules. The command and the console check them too. */

/** A note travels in the query, where one character can take nine. */
export const MAX_NOTE_LENGTH: number = 500;

export const MAX_CASES_BYTES: number = 1024 * 1024;

export function sizeOfFiles(files: readonly { text: string }[]): number {
  return files.reduce((size, { text }) => size + new TextEncoder().encode(text).length, 0);
}
