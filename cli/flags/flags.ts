/** Parsers for flag values, and what every command has in common. */
import { type Command, InvalidArgumentError } from "commander";
import { parseDuration } from "../../shared/core/duration.ts";
import type { Value } from "../../shared/core/value.ts";

export type JsonFlag = { json?: boolean };

/** Adds a command with `--json` and examples in its help. Each example is a whole command line. */
export function addCommand(program: Command, name: string, description: string, examples: string[]): Command {
  const heading: string = examples.length === 1 ? "Example" : "Examples";
  return program
    .command(name)
    .description(description)
    .option("--json", "print JSON, for programs")
    .addHelpText("after", `\n${heading}:\n${examples.map((example: string): string => `  ${example}`).join("\n")}`);
}

export function wholeNumber(least: number, most: number = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text: string): number => {
    const value: number = /^\d[\d_]*$/.test(text) ? Number(text.replaceAll("_", "")) : Number.NaN;
    if (value >= least && value <= most) return value;
    const range: string = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

export function fraction(text: string): number {
  const value: number = text.trim() === "" ? Number.NaN : Number(text);
  if (value >= 0 && value <= 1) return value;
  throw new InvalidArgumentError("Give a number from 0 to 1, such as 0.75.");
}

export function readSeconds(text: string): number {
  const ms = text === "0" ? 0 : parseDuration(text);
  if (ms === undefined) throw new InvalidArgumentError("Give a duration such as 30m or 2d, or 0.");
  return Math.ceil(ms / 1000);
}

/** For a flag that may be given several times. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** For a `NAME=VALUE` flag that may be given several times. */
export function assignments(text: string, earlier: [string, string][] = []): [string, string][] {
  const equals: number = text.indexOf("=");
  if (equals < 1) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return [...earlier, [text.slice(0, equals).trim(), text.slice(equals + 1).trim()]];
}

/**
 * Parses a typed value. Only a number in its canonical form is read as a number: `007` and `1.50` stay strings, and the
 * input's declared type decides.
 */
export function readValue(text: string): Value {
  if (text === "true" || text === "false") return text === "true";
  if (/^".*"$/s.test(text)) return text.slice(1, -1);
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}
