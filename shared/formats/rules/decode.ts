/** Turns the bytes of a rule file into text. A workbook gives one text for each of its tables. */
import { CompileError, type Diagnostic } from "../../core/errors.ts";
import { DEFAULT_LIMITS } from "../../core/limits.ts";
import type { Source } from "../../language/syntax/sources.ts";
import { ArchiveError } from "../archives/archive-error.ts";
import { unpackBytes } from "../archives/unpack.ts";
import { describePlace, InputError } from "../input-error.ts";
import { type DecodeOptions, decodeText } from "../text/decode.ts";
import { readRuleSheets, type SheetOptions } from "../workbook/rule-sheets.ts";
import { isWorkbookName } from "../workbook/sheet-text.ts";

export type RuleFileDecoding = DecodeOptions &
  SheetOptions & {
    sourceBytes?: number;
    /** In place of `onWarning`, for a caller that lists warnings among those of the rules. */
    onDiagnostic?: (warning: Diagnostic) => void;
  };

/** Throws CompileError. */
export function decodeRuleFile(bytes: Uint8Array, options: RuleFileDecoding = {}): Source[] {
  const { file, sourceBytes = DEFAULT_LIMITS.sourceBytes } = options;
  return reporting(file, () => {
    const content = unpackBytes(bytes, sourceBytes, "sourceBytes");
    if ("workbook" in content) return readRuleSheets(content.workbook, options, sourceBytes);
    // A failed export leaves such a file, which would be a base with no rules.
    if (content.text.length === 0 && isWorkbookName(file ?? ""))
      throw new ArchiveError("this workbook is an empty file");
    return [{ file, text: decodeText(content.text, withDiagnostics(options)) }];
  });
}

function withDiagnostics(options: RuleFileDecoding): DecodeOptions {
  const { file, onDiagnostic } = options;
  if (onDiagnostic === undefined) return options;
  return {
    ...options,
    onWarning: ({ code, message, line = 1 }) => {
      const problem = message.slice(describePlace(file, line).length);
      onDiagnostic({
        severity: "warning",
        code,
        message: problem,
        ...(file !== undefined && { file }),
        line,
        column: 1,
      });
    },
  };
}

/** For a file that must be text, such as a cases file, but may be gzipped. Throws CompileError. */
export function decodePackedText(bytes: Uint8Array, options: DecodeOptions): string {
  return reporting(options.file, () => {
    const content = unpackBytes(bytes, DEFAULT_LIMITS.sourceBytes, "sourceBytes");
    if ("workbook" in content) throw new ArchiveError("this file is a workbook or a zip archive, and must be text");
    return decodeText(content.text, options);
  });
}

function reporting<Result>(file: string | undefined, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ArchiveError)) throw error;
    throw new CompileError([new InputError(file, error.line, error.message, error.code).toDiagnostic()]);
  }
}
