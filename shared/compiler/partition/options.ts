import { badOption, oneOf } from "../../core/options.ts";
import { convert, type Value } from "../../core/value.ts";

/** As text, `STRATEGY[:THRESHOLD][:CRITERION]`, such as `mahc:0.25` or `selection:then b = 1`. */
export type PartitionOptions = string | { strategy?: string; threshold?: number | string; criterion?: string };

export const PARTITION_STRATEGIES = [
  "tree",
  "none",
  "simple",
  "selection",
  "ahc",
  "mahc",
  "decision",
  "premises",
  "conclusions",
  "indiscernibility",
] as const;

export type PartitionStrategy = (typeof PARTITION_STRATEGIES)[number];
export type PartitionChoice = { strategy: PartitionStrategy; threshold?: number; criterion?: string };

const WITH_THRESHOLD: readonly PartitionStrategy[] = ["simple", "selection", "ahc", "mahc"];
const WITH_CRITERION: readonly PartitionStrategy[] = [...WITH_THRESHOLD, "indiscernibility"];

/** Checks the options without any rules at hand, and settles the strategy. */
export function resolvePartitionOptions(options: PartitionOptions = {}): PartitionChoice {
  const given: Exclude<PartitionOptions, string> = typeof options === "string" ? { strategy: options } : options;
  if (typeof given !== "object" || given === null) throw badOption("a partition is a strategy's name, or an object");
  for (const name of Object.keys(given)) oneOf("partition option", name, ["strategy", "threshold", "criterion"]);
  for (const name of ["strategy", "criterion"] as const) {
    if (typeof (given[name] ?? "") !== "string") throw badOption(`the partition's ${name} must be text`);
  }

  const [name = "", ...rest]: string[] = (given.strategy ?? "").split(":");
  const inlineThreshold: string | undefined = /^\s*[-+.\d]/.test(rest[0] ?? "") ? rest.shift() : undefined;
  const threshold: number | undefined = readThreshold(once("threshold", inlineThreshold, given.threshold));
  const criterion: string | undefined = once("criterion", rest.join(":") || undefined, given.criterion)?.trim();
  const strategy: PartitionStrategy = readStrategy(name.trim(), threshold, criterion);
  if (threshold !== undefined) mustTake("threshold", strategy, WITH_THRESHOLD);
  if (criterion !== undefined) mustTake("criterion", strategy, WITH_CRITERION);
  return { strategy, threshold, criterion };
}

function readStrategy(name: string, threshold: number | undefined, criterion: string | undefined): PartitionStrategy {
  if (name === "" && threshold !== undefined) return "mahc";
  if (name === "") return criterion === undefined ? "tree" : "indiscernibility";
  const known: PartitionStrategy | "clustering" | "default" = oneOf("partition strategy", name.toLowerCase(), [
    ...PARTITION_STRATEGIES,
    "clustering",
    "default",
  ]);
  if (known === "clustering") return threshold === undefined ? "ahc" : "mahc";
  return known === "default" ? "tree" : known;
}

function readThreshold(given: number | string | undefined): number | undefined {
  if (given === undefined) return undefined;
  const threshold: Value | undefined = convert(given, "number");
  if (typeof threshold === "number" && threshold >= 0 && threshold <= 1) return threshold;
  throw badOption(`the threshold must be a number from 0 to 1, not ${JSON.stringify(String(given))}`);
}

function once<T>(what: string, inline: string | undefined, apart: T | undefined): string | T | undefined {
  if (inline !== undefined && apart !== undefined) throw badOption(`the ${what} is given twice`);
  return inline ?? apart;
}

function mustTake(what: string, strategy: PartitionStrategy, takers: readonly PartitionStrategy[]): void {
  if (takers.includes(strategy)) return;
  throw badOption(`the "${strategy}" strategy takes no ${what}; these do: ${takers.join(", ")}`);
}
