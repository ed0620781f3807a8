import { PonensError } from "../../core/errors.ts";
import type { AskOptions } from "./types.ts";

type Requirement = { mustBe: string; accepts: (value: unknown) => boolean };

const CALLBACK: Requirement = {
  mustBe: "a function",
  accepts: (value: unknown): boolean => typeof value === "function",
};

/** `set` and `assert` are checked as an event is, when they are supposed. */
const REQUIREMENTS: Readonly<Record<keyof AskOptions, Requirement | undefined>> = {
  set: undefined,
  assert: undefined,
  unknown: {
    mustBe: "a list of names of inputs",
    accepts: (value: unknown): boolean => Array.isArray(value) && value.every((name) => typeof name === "string"),
  },
  questionOrder: {
    mustBe: '"fewest" or "firing-potential"',
    accepts: (value: unknown): boolean => value === "fewest" || value === "firing-potential",
  },
  supply: CALLBACK,
  confirm: CALLBACK,
  maxAnswers: {
    mustBe: "a whole number above 0",
    accepts: (value: unknown): boolean => Number.isInteger(value) && (value as number) > 0,
  },
  whyNot: { mustBe: "true or false", accepts: (value: unknown): boolean => typeof value === "boolean" },
};

export function checkAskOptions(options: AskOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(REQUIREMENTS, name)) {
      const names = Object.keys(REQUIREMENTS).join(", ");
      throw new PonensError("bad-option", `unknown option ${JSON.stringify(name)}; the options of a goal are ${names}`);
    }
    const requirement = REQUIREMENTS[name as keyof AskOptions];
    if (requirement?.accepts(value) === false)
      throw new PonensError("bad-option", `"${name}" must be ${requirement.mustBe}`);
  }
}
