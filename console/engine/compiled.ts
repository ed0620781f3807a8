import type { CaseFile, RuleFile } from "../../client/types.ts";
import { compile, type RuleBase, type RuleFormat } from "../../shared/index.ts";

/** All that it takes to compile a version as the service does. */
export type Rules = { files: RuleFile[]; format?: RuleFormat; hitPolicy?: string; partition?: string };

export type Version = { version: number; rules: Rules; cases?: CaseFile[] };

/** The cache holds two rule bases: the active version and the draft. */
const KEPT: number = 2;

const recent: Map<string, RuleBase> = new Map();

export function compiled(rules: Rules): RuleBase {
  const key: string = JSON.stringify(rules);
  const { files, format, hitPolicy, partition } = rules;
  const base: RuleBase = recent.get(key) ?? compile(files, { format, hitPolicy, partition });
  recent.delete(key);
  recent.set(key, base);
  for (const old of [...recent.keys()].slice(0, -KEPT)) recent.delete(old);
  return base;
}
