import { CompileError, type Diagnostic, describeDiagnostic } from "../../shared/core/errors.ts";
import { type Limits, resolveLimits } from "../../shared/core/limits.ts";
import { readProgram } from "../../shared/language/check.ts";
import type { Program } from "../../shared/language/program.ts";

export function read(text: string, limits: Partial<Limits> = {}): Program {
  return readProgram([{ text }], { limits: resolveLimits(limits) });
}

/** The errors that an attempt is refused with. Anything else that it throws is a crash, and is thrown on. */
export function refusals(attempt: () => unknown): Diagnostic[] {
  try {
    attempt();
    return [];
  } catch (error) {
    if (error instanceof CompileError) return error.diagnostics;
    throw error;
  }
}

/** Each error as `LINE:COLUMN MESSAGE; HINT`. */
export function errorsOf(text: string, limits: Partial<Limits> = {}): string[] {
  return refusals(() => read(text, limits)).map(describeDiagnostic);
}

export function repeat(count: number, item: (index: number) => string, separator = "\n"): string {
  return Array.from({ length: count }, (_, index) => item(index)).join(separator);
}

/** A program without what printing does not keep: the lines of rules, and the order of attributes. */
export function meaningOf({ attributes, rules, ...rest }: Program) {
  return {
    ...rest,
    attributes: Object.fromEntries(attributes.map((attribute) => [attribute.name, attribute])),
    rules: rules.map(({ line: _, ...rule }) => rule),
  };
}

/** Uses every construct of the language. */
export const PLANT = `# A plant.
input rpm: number from "Speed (1/min)" ask "What does the tachometer show?"
input kind: string in ["L", "M", "H"]
input line: string
input heartbeat expires 2m
input \`tool-wear\`: number
fact hot_machine(name: string)
fact job(id: number, stage: string) key id expires 7d
event reading(celsius: number from "sensor.temperature")
function watts(?torque, ?rpm) = ?torque * ?rpm * 2 * pi() / 60
output overheating, offline, line_in_trouble, job

rule overheating "The fan is too slow for this heat":
  if rpm < 900 and avg(?t over reading(celsius = ?t) within 15m) > 75
  then overheating
rule report: if overheating then hot_machine(subject()) at line
rule risk: if count(hot_machine()) > 2 or kind in ["L", "M"] and not rpm > 0 then line_in_trouble
rule offline priority -1: if not known(heartbeat) and known(line) then offline support 3
rule power: if ?p = watts(-\`tool-wear\`, rpm) and ?p % 2 != 0 then power = ?p
neurule worn bias -0.4: if \`tool-wear\` > 200 weight 3.6 and (kind = "L" or offline) weight -0.8 then state = "worn"

ruleset floor strategy lex
rule call cooldown 2h: if overheating for 20m then emit call(about = subject(), fan = rpm, at = now())
rule start: if job(_, "new") as ?j and not job(_, "running") then modify ?j (stage = "running") and set kind = "H"
rule finish: if job(id = ?id, stage in ["done", "lost"]) as ?j
  then remove ?j and make job(?id + 1, "new") and send reading(20.5) to line and unset heartbeat and halt
`;
