import { CompileError, type Diagnostic } from "../../shared/core/errors.ts";
import { type EventOptions, readEvents } from "../../shared/formats/events.ts";
import { spellAsFlag } from "../../shared/formats/options.ts";
import { type RuleFileOptions, toRulesSources } from "../../shared/formats/rules/rule-files.ts";
import { readProgram } from "../../shared/language/check.ts";

export const PLANT = readProgram([
  {
    text: `input temp: number from "Air temp" input rpm: number input site: string input running: boolean
      rule hot: if temp > 80 and rpm < 1380 and site != "Oslo" and running then state = "hot"`,
  },
]);

export function* inChunks(bytes: Uint8Array, size: number) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export async function read(input: string | Parameters<typeof readEvents>[0], options: EventOptions = {}, base = PLANT) {
  const warnings: string[] = [];
  const records = [];
  const all = { spell: spellAsFlag, onWarning: ({ message }) => warnings.push(message), ...options };
  for await (const record of readEvents(typeof input === "string" ? Buffer.from(input) : input, base, all)) {
    records.push(record);
  }
  return { records, sets: records.map(({ event }) => event.set), warnings };
}

export function toRulesText(text: string, options: RuleFileOptions & { file?: string } = {}) {
  return toRulesSources([{ file: options.file, text }], options).sources[0].text;
}

/** The rules of a converted file, one a line. They must compile. */
export function converted(text: string, options: RuleFileOptions & { file?: string } = {}) {
  const rules = toRulesText(text, options);
  readProgram([{ text: rules }]);
  return rules.split("\n").filter((line) => line.startsWith("rule "));
}

export function diagnosticsOf(act: () => unknown): Diagnostic[] {
  try {
    act();
  } catch (error) {
    if (error instanceof CompileError) return error.diagnostics;
    throw error;
  }
  throw new Error("the rules were accepted");
}

/** Each as `LINE: MESSAGE`. */
export function faults(text: string, options: RuleFileOptions & { file?: string } = {}) {
  return diagnosticsOf(() => toRulesText(text, options)).map(({ line, message }) => `${line}: ${message}`);
}
