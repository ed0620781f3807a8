import type { Diagnostic } from "../../shared/core/errors.ts";
import { diagnose, type Vocabulary } from "../../shared/editor/diagnostics.ts";
import { compiled, type Rules } from "./compiled.ts";
import { exampleSample } from "./example.ts";

/** `sound` is set if no diagnostic is an error. */
export type Verdict = { diagnostics: Diagnostic[]; sound?: Vocabulary & { ruleCount: number; example: string } };

export function checkRules(rules: Rules): Verdict {
  const { diagnostics, vocabulary } = diagnose(rules.files, { format: rules.format, hitPolicy: rules.hitPolicy });
  if (vocabulary === undefined) return { diagnostics };
  const { ruleCount, program } = compiled(rules);
  return { diagnostics, sound: { ruleCount, ...vocabulary, example: exampleSample(program) } };
}
