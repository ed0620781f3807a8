/** What the client and the service agree on about an export. It imports nothing, so the client can load it. */

/** Raise it only with a change that an earlier release would misread, and go on reading every earlier one. */
export const EXPORT_FORMAT: number = 1;

/** A request or a response takes no more records once it has this much JSON. A larger record travels in parts. */
export const PAGE_BYTES: number = 1024 * 1024;
export const RECORDS_PER_PAGE: number = 500;

export function formatProblem(format: unknown): string | undefined {
  if (format === EXPORT_FORMAT) return undefined;
  return `the export is in format ${JSON.stringify(format)}, and this release reads format ${EXPORT_FORMAT}`;
}
