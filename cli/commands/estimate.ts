/** `ponens estimate`: what rules would cost on AWS, from a sample of their events. */
import { type Command, InvalidArgumentError } from "commander";
import { VARIABLES } from "../../shared/service/config.ts";
import { MESSAGES_PER_CALL } from "../../shared/service/queue/batch-calls.ts";
import { addTrustFlag, type ClockFlags } from "../flags/clock.ts";
import { addDataFlags } from "../flags/data.ts";
import { addCommand, type JsonFlag, wholeNumber } from "../flags/flags.ts";
import { addInputFlags, type InputFlags } from "../flags/input.ts";
import { addLimitFlags, addPartitionFlags, addRuleFlags, RULES_HELP } from "../flags/rules.ts";
import { printEstimate } from "../output/estimate.ts";
import { Progress } from "../output/progress.ts";
import type { Terminal } from "../output/terminal.ts";
import { reportWarning, shareStandardInput } from "../records/input.ts";
import { readSample } from "../records/sample.ts";
import { type CompileFlags, loadRulesWithData } from "../rules.ts";
import { tableFiles } from "../shared-data.ts";

type Flags = JsonFlag &
  InputFlags &
  CompileFlags &
  ClockFlags & {
    eventsPerSecond: number;
    eventsPerMessage: number;
    messagesPerBatch: number;
    subjects?: number;
    http?: boolean;
    eventDays?: number;
    historyDays?: number;
    maxSeconds: number;
  };

const MAX_EVENTS_PER_MESSAGE: number = 500;
const LEAST_RATE: number = 1e-6;
const MOST_RATE: number = 1e9;

export function register(program: Command, terminal: Terminal): void {
  const command = addCommand(program, "estimate", "Estimate a month's cost on AWS, from a sample of your events.", [
    "ponens estimate plant.rules --input readings.csv --subject machine --time time --events-per-second 1000",
    "ponens estimate plant.rules --input day.jsonl --events-per-second 50 --subjects 3000 --http --json",
  ])
    .argument("<rules...>", RULES_HELP)
    .requiredOption("--events-per-second <rate>", "the whole fleet's events, on average", rate)
    .option(
      "--subjects <count>",
      "in the fleet; by default, as many as give the rate at the sample's pace",
      wholeNumber(1),
    )
    .option(
      "--events-per-message <count>",
      "one subject's events that are sent together",
      wholeNumber(1, MAX_EVENTS_PER_MESSAGE),
      1,
    )
    .option(
      "--messages-per-batch <count>",
      "how many Lambda takes from the queue at once",
      wholeNumber(1, MESSAGES_PER_CALL),
      1,
    )
    .option("--http", "each message is a request to the HTTP API, and does not go straight to the queue")
    .option("--event-days <days>", "the stack's eventDays, if it is not the default", wholeNumber(0, 36_500))
    .option("--history-days <days>", "the stack's historyDays, if it is not the default", wholeNumber(0, 36_500))
    .option("--max-seconds <seconds>", "about how long to spend on a large sample", wholeNumber(1), 60)
    .action((paths: string[], flags: Flags) => run(paths, flags, terminal));
  addLimitFlags(addPartitionFlags(addRuleFlags(addTrustFlag(addDataFlags(addInputFlags(command))))));
}

function rate(text: string): number {
  const value = /^[\d._]+(e[-+]?\d+)?$/i.test(text) ? Number(text.replaceAll("_", "")) : Number.NaN;
  if (value >= LEAST_RATE && value <= MOST_RATE) return value;
  throw new InvalidArgumentError("Give a number from 0.000001 to 1000000000, such as 1000 or 0.5.");
}

async function run(paths: string[], flags: Flags, terminal: Terminal): Promise<void> {
  shareStandardInput(...paths, ...tableFiles(flags), flags.input);
  const until = performance.now() + 1000 * flags.maxSeconds;
  const base = await loadRulesWithData(paths, flags, terminal);
  const { events, counts } = await readSample(base, flags, terminal, (1000 * flags.maxSeconds) / 3);
  const { estimate } = await import("../../infra/cost/estimate/estimate.ts");
  const progress = new Progress(terminal);
  const result = await estimate(base, events, {
    ...flags,
    http: flags.http === true,
    settings: {
      [VARIABLES.limits]: JSON.stringify(base.limits),
      [VARIABLES.eventDays]: flags.eventDays?.toString(),
      [VARIABLES.historyDays]: flags.historyDays?.toString(),
    },
    budgetMs: Math.max(until - performance.now(), (1000 * flags.maxSeconds) / 2),
    onProgress: (share) => {
      if (!flags.json || terminal.showsStatus)
        progress.update(() => `${Math.floor(100 * share)}% of the sample played`);
    },
  }).finally(() => progress.finish());
  if (flags.json) terminal.printJson({ ...result, sample: counts });
  else printEstimate(result, counts, terminal);
  for (const warning of result.warnings) reportWarning(warning, flags, terminal);
}
