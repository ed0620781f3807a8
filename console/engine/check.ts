import type { RuleBase } from "../../shared/engine/rule-base.ts";
import { check, type Diagnostic } from "../../shared/index.ts";
import { printName } from "../../shared/language/print/term.ts";
import type { Attribute, Declarations, FactType, FunctionDefinition } from "../../shared/language/program.ts";
import { compiled, type Rules } from "./compiled.ts";
import { exampleEvent } from "./example.ts";

/** `sound` is set if no diagnostic is an error. */
export type Verdict = { diagnostics: Diagnostic[]; sound?: { ruleCount: number; names: string[]; example: string } };

export function checkRules(rules: Rules): Verdict {
  const diagnostics: Diagnostic[] = check(rules.files, { format: rules.format });
  if (diagnostics.some(({ severity }: Diagnostic): boolean => severity === "error")) return { diagnostics };
  const { ruleCount, program }: RuleBase = compiled(rules);
  return { diagnostics, sound: { ruleCount, names: namesOf(program), example: exampleEvent(program) } };
}

function namesOf({ attributes, facts, functions }: Declarations): string[] {
  return [...attributes, ...facts, ...functions].map(({ name }: Attribute | FactType | FunctionDefinition): string =>
    printName(name),
  );
}
