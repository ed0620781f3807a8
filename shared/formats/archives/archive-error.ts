/** A fault of a compressed file or a workbook as a whole. The reader that knows the file's name reports it. */
export class ArchiveError extends Error {
  readonly code: "bad-input" | "ambiguous-input" | "limit-exceeded";
  /** The row of a sheet, where the fault has one. */
  readonly line: number;

  constructor(problem: string, code: ArchiveError["code"] = "bad-input", line: number = 1) {
    super(problem);
    this.code = code;
    this.line = line;
  }
}

export const MIB: number = 1024 * 1024;

export function damagedWorkbook(problem: string, line?: number): ArchiveError {
  return new ArchiveError(`the workbook is damaged: ${problem}`, "bad-input", line);
}

export function tooMany(most: number, what: string, line?: number): ArchiveError {
  return new ArchiveError(`the workbook has more than ${most.toLocaleString("en-US")} ${what}`, "limit-exceeded", line);
}
