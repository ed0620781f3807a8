import type { RuleBase } from "../../shared/engine/rule-base.ts";
import { check, type Diagnostic } from "../../shared/index.ts";
import { printName } from "../../shared/language/print/term.ts";
import type { Declarations } from "../../shared/language/program.ts";
import { readableAttributes, readableFacts } from "../../shared/language/shared-data.ts";
import { compiled, type Rules } from "./compiled.ts";
import { exampleSample } from "./example.ts";

/** The names to complete, as they are written, and those of the base that stand before parentheses. */
export type Vocabulary = { names: string[]; callable: string[] };

/** `sound` is set if no diagnostic is an error. */
export type Verdict = { diagnostics: Diagnostic[]; sound?: Vocabulary & { ruleCount: number; example: string } };

export function checkRules(rules: Rules): Verdict {
  const diagnostics: Diagnostic[] = check(rules.files, { format: rules.format, hitPolicy: rules.hitPolicy });
  if (diagnostics.some(({ severity }: Diagnostic): boolean => severity === "error")) return { diagnostics };
  const { ruleCount, program }: RuleBase = compiled(rules);
  return { diagnostics, sound: { ruleCount, ...vocabularyOf(program), example: exampleSample(program) } };
}

function vocabularyOf(declarations: Declarations): Vocabulary {
  const attributes = readableAttributes(declarations);
  const callable = [...readableFacts(declarations), ...declarations.functions].map(({ name }) => name);
  const states = attributes.flatMap(({ starts, values = [] }) => (starts === undefined ? [] : values.map(String)));
  const names = new Set([...attributes.map(({ name }) => name), ...callable, ...states]);
  return { names: [...names].map(printName), callable };
}
