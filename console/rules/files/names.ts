/** The names of a draft's files. */
import type { RuleFile } from "../../../client/types.ts";
import { tellRuleFormat } from "../../../shared/formats/rules/rule-format.ts";

/** Without its folders. */
export function lastPart(path: string): string {
  return path.replace(/^[^[]*[\\/]/, "");
}

/** A file may be published with no name, or with another file's. Here each gets a name of its own. */
export function labelled(files: readonly RuleFile[]): { file: string; text: string }[] {
  const taken = new Set<string>();
  return files.map(({ file, text }) => {
    const label = unusedName(file ?? `main.${extensionOf(text)}`, taken);
    taken.add(label);
    return { file: label, text };
  });
}

/** An extension under which the text is read in the same format as with no name. */
function extensionOf(text: string): string {
  const format = tellRuleFormat(text);
  return { rules: "rules", rses: "rul", horn: "horn", table: "csv", dmn: "dmn", "json-rules-engine": "json" }[format];
}

/** `prices.csv`, or else `prices-2.csv` and so on. */
export function unusedName(wanted: string, taken: ReadonlySet<string>): string {
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = wanted.replace(/(?=\.[^\\/]*$)|$/, `-${number}`);
  return name;
}
