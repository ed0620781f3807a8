/** Events that the user typed, read as `ponens run` reads a file and run in memory. */
import { type ReadEvent, readEvents } from "../../shared/formats/events.ts";
import { type InputWarning, type ReadOptions, spellAsFlag } from "../../shared/formats/options.ts";
import { type Columns, findColumn, readRecords } from "../../shared/formats/records.ts";
import { type Change, Network, type Outcome, type RuleBase, type TraceStep } from "../../shared/index.ts";
import { compiled, type Rules } from "./compiled.ts";
import { parseReadingFlags } from "./reading-flags.ts";
import { NO_SHARED_DATA, type SharedData, withSharedData } from "./shared-data.ts";

export type Samples = { events: ReadEvent[]; warnings: string[] };

/** One delivery to a subject. `line` is that of the sample event that led to it. */
export type Happening = { line: number; subject: string; cause: Outcome["cause"] } & (
  | { change: Change; trace: TraceStep[] }
  | { error: string }
);

/** `cutShort` means that the results were truncated to fit the page. */
export type Trial = { happenings: Happening[]; warnings: string[]; cutShort: boolean };

const UNNAMED_SUBJECT: string = "sample";
const MAX_STEPS: number = 50_000;

/** `flags` are the reading options, such as `--time Date,Time --sort`. */
export async function readSamples(rules: Rules, text: string, flags: string = ""): Promise<Samples> {
  const samples: Samples = { events: [], warnings: [] };
  if (text.trim() === "") return samples;
  const bytes: Uint8Array = new TextEncoder().encode(text);
  const options = parseReadingFlags(flags);
  const columns: string[] = await columnsOf(bytes, options);
  const events: AsyncGenerator<ReadEvent> = readEvents(bytes, compiled(rules).program, {
    subject: findColumn(columns, "subject"),
    time: findColumn(columns, "at"),
    ...options,
    spell: spellAsFlag,
    onWarning: ({ message }: InputWarning): void => void samples.warnings.push(message),
  });
  for await (const event of events) samples.events.push(event);
  return options.sort ? { ...samples, events: sortedByTime(samples.events) } : samples;
}

/** An event with no time stays after the event before it. */
function sortedByTime(events: readonly ReadEvent[]): ReadEvent[] {
  let at = -Number.MAX_VALUE;
  const dated = events.map((read) => {
    if (typeof read.event.at === "number") at = read.event.at;
    return { at, read };
  });
  return dated.sort((first, second) => first.at - second.at).map(({ read }) => read);
}

/** Returns the columns of a table or of flat JSON. An Event has none, because it names its own subject and time. */
async function columnsOf(bytes: Uint8Array, options: ReadOptions): Promise<string[]> {
  let header: Columns | undefined;
  const onHeader = (found: Columns): void => {
    header = found;
  };
  try {
    for await (const { fields } of readRecords(bytes, { ...options, onHeader })) {
      if (header) break;
      return ["set", "payload", "assert", "retract"].some((part) => part in fields) ? [] : Object.keys(fields);
    }
  } catch {
    // The error is ignored. `readEvents` knows the types, so it will either read this or give a better error.
  }
  return header?.columns ?? [];
}

export async function runSamples(
  rules: Rules,
  text: string,
  data: SharedData = NO_SHARED_DATA,
  flags: string = "",
): Promise<Trial> {
  const { events, warnings }: Samples = await readSamples(rules, text, flags);
  const base: RuleBase = withSharedData(compiled(rules), data, (message) => warnings.push(message));
  const network: Network = new Network(base, { trace: true });
  const happenings: Happening[] = [];
  let steps: number = 0;
  for (const { line, subject = UNNAMED_SUBJECT, event } of events) {
    for (const outcome of network.applyInSteps(subject, event)) {
      const delivery = { line, subject: outcome.subject, cause: outcome.cause };
      if (outcome.type === "rejected") happenings.push({ ...delivery, error: outcome.error.message });
      else {
        const trace: TraceStep[] = outcome.trace ?? [];
        happenings.push({ ...delivery, change: outcome.change, trace: trace.slice(0, MAX_STEPS - steps) });
        steps += trace.length;
      }
      if (++steps >= MAX_STEPS) return { happenings, warnings, cutShort: true };
    }
  }
  return { happenings, warnings, cutShort: false };
}
