/** Turns the files that the user opens into text, for the editor and for the field of sample events. */
import type { CaseFile, RuleFile } from "../../client/types.ts";
import { ArchiveError } from "../../shared/formats/archives/archive-error.ts";
import { unpackBytes } from "../../shared/formats/archives/unpack.ts";
import { type InputWarning, type ReadOptions, warn } from "../../shared/formats/options.ts";
import { decodePackedText, decodeRuleFile } from "../../shared/formats/rules/decode.ts";
import { decodeText } from "../../shared/formats/text/decode.ts";
import { readWorkbookRows } from "../../shared/formats/workbook/data-rows.ts";
import { describeCell } from "../../shared/formats/workbook/references.ts";
import { joinCells } from "../../shared/formats/workbook/sheet.ts";
import { openWorkbook } from "../../shared/formats/workbook/workbook.ts";
import { CASES_FILE } from "../../shared/simulate/cases/case.ts";
import { filesNamedIn } from "../../shared/simulate/cases/files.ts";
import { lastPart } from "../rules/files/names.ts";
import type { Rules } from "./compiled.ts";
import { inputsOf } from "./sample-columns.ts";

export type OpenedFile = { file: string; bytes: Uint8Array };

export type OpenedRules = { files: RuleFile[]; cases: CaseFile[]; warnings: string[] };

/** With no `text`, the user must first choose one of `sheets`. */
export type OpenedSamples = { text?: string; sheets: string[]; sheet?: string; warnings: string[] };

/** The samples are kept in the browser's storage, and run again after each edit. */
const MAX_SAMPLE_BYTES: number = 2 * 1024 * 1024;

/** A file goes with the cases if it is a cases file, or if one of those that are opened or `kept` names it. */
export function openRuleFiles(opened: OpenedFile[], kept: readonly CaseFile[] = []): OpenedRules {
  const warnings: string[] = [];
  const onWarning = ({ message }: InputWarning): void => void warnings.push(message);
  const asText = ({ file, bytes }: OpenedFile): CaseFile => ({
    file,
    text: decodePackedText(bytes, { file, onWarning }),
  });
  const holdsCases = ({ file }: { file: string }): boolean => CASES_FILE.test(file);
  const cases = opened.filter(holdsCases).map(asText);
  const named = new Set([...kept.filter(holdsCases), ...cases].flatMap(({ text }) => filesNamedIn(text).map(lastPart)));
  const others = opened.filter((one) => !holdsCases(one));
  return {
    files: others.flatMap(({ file, bytes }) => (named.has(file) ? [] : decodeRuleFile(bytes, { file, onWarning }))),
    cases: [...cases, ...others.filter(({ file }) => named.has(file)).map(asText)],
    warnings,
  };
}

/** A sheet becomes CSV. If none is named, the one with the inputs of the rules is taken. */
export function openSamples({ file, bytes }: OpenedFile, rules: Rules, sheet?: string): OpenedSamples {
  const warnings: string[] = [];
  const onWarning = ({ code, message }: InputWarning): void => {
    // The page shows which sheet was read, in a list of them all.
    if (code !== "sheet-chosen") warnings.push(message);
  };
  const content = unpackBytes(bytes, MAX_SAMPLE_BYTES, "sampleBytes");
  if ("text" in content) {
    checkSize(content.text.length);
    return { text: decodeText(content.text, { file, onWarning }), sheets: [], warnings };
  }
  const sheets = openWorkbook(content.workbook).sheets.map(({ name }) => name);
  try {
    return { ...sheetAsCsv(content.workbook, { file, sheet, onWarning }, inputsOf(rules)), sheets, warnings };
  } catch (error) {
    if (sheets.length < 2 || !(error instanceof ArchiveError)) throw error;
    return { sheets, sheet, warnings: error.code === "ambiguous-input" ? [] : [error.message] };
  }
}

function sheetAsCsv(bytes: Uint8Array, options: ReadOptions, wanted: Set<string>): { text: string; sheet: string } {
  let [text, sheet, named] = ["", "", [] as number[]];
  let hasFault = false;
  for (const rows of readWorkbookRows(bytes, options, wanted)) {
    for (const row of rows) {
      if (row.kind === "object") continue;
      if (row.kind === "header") {
        sheet = row.sheet ?? "";
        named = row.columns.flatMap((name, index) => (name === "" ? [] : index));
      } else if (!hasFault) {
        for (const [column, typed] of row.typed?.entries() ?? []) {
          if (typeof typed !== "object") continue;
          warn(options, "bad-cell", `${describeCell(sheet, row.line, column)}: ${typed.fault}`, row.line);
          hasFault = true;
        }
      }
      const cells = row.kind === "header" ? row.columns : row.cells;
      text += `${joinCells(
        named.map((index) => cells[index] ?? ""),
        ",",
      )}\n`;
      checkSize(text.length);
    }
  }
  return { text, sheet };
}

function checkSize(size: number): void {
  if (size > MAX_SAMPLE_BYTES) throw new Error("This file has more than 2 MiB of events. Use ponens run for it.");
}
