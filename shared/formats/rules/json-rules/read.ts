/** Reads the files of json-rules-engine. Those of one base are read together, since they share facts and conditions. */

import type { Listing } from "../listing.ts";
import { ConditionReader } from "./conditions.ts";
import { type Contents, collect } from "./contents.ts";
import { parseJsonNodes } from "./json-nodes.ts";
import { readRule } from "./rules.ts";
import { RuleWriter } from "./write.ts";

export function listJsonRules(files: readonly { text: string; listing: Listing }[]): void {
  const contents: Contents = { rules: [], shared: [], options: {} };
  for (const { text, listing } of files) for (const node of parseJsonNodes(text, listing)) collect(node, contents);
  const conditions = new ConditionReader(contents);
  const rules = contents.rules.flatMap((node) => readRule(node, conditions, contents.options) ?? []);
  const hasFailed = (): boolean => files.some(({ listing }) => listing.failed);
  if (!hasFailed()) conditions.reportUnused();
  if (hasFailed()) return;
  const hint = 'a rule has "conditions" and an "event"';
  if (rules.length === 0) files[0]?.listing.report({ line: 1, message: "there are no rules", hint });
  else new RuleWriter(rules, conditions.used).write();
}
