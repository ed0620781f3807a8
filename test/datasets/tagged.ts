/** female.rul and Fin.tab, as published and in the tagged form, where every matching rule must be found. */
import { readFileSync } from "node:fs";
import { readTable } from "../../shared/formats/records.ts";
import { decodeText } from "../../shared/formats/text/decode.ts";
import { readProgram } from "../../shared/language/check.ts";
import { printProgram } from "../../shared/language/print/program.ts";
import type { Program, Rule } from "../../shared/language/program.ts";
import { toRulesText } from "../formats/reading.ts";
import { datasetPath } from "./folder.ts";

/** In the tagged form, each rule concludes `matched = "its name"`. */
export const TAG = "matched";

/** `set` is for an event; `decision` is the row's author. */
export type LabelledRow = { set: Record<string, string>; decision: string };

export function rsesRules(name: string): string {
  return toRulesText(decodeText(readFileSync(datasetPath(`rses/${name}`))), { file: name });
}

/** Rule text in which each concluding rule has its tag for its only conclusion. */
export function tagged(rules: string): string {
  const program: Program = readProgram([{ text: rules }]);
  const tag = (rule: Rule): Rule =>
    rule.kind === "conclude"
      ? { ...rule, conclusions: [{ relation: TAG, values: [{ kind: "value", value: rule.name }] }] }
      : rule;
  const attributes = program.attributes.filter(({ input }) => input);
  return printProgram({ ...program, attributes, rules: program.rules.map(tag) });
}

export function femaleRules(form: "published" | "tagged"): string {
  return form === "tagged" ? tagged(rsesRules("female.rul")) : rsesRules("female.rul");
}

export async function finRows(): Promise<LabelledRow[]> {
  const { records } = await readTable(readFileSync(datasetPath("rses/Fin.tab")));
  return records.map(({ fields: { author, ...set } }) => ({ set, decision: author }) as LabelledRow);
}
