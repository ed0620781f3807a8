/** Events that the user typed, read as `ponens run` reads a file and run in memory. */
import { type ReadEvent, readEvents } from "../../shared/formats/events.ts";
import { type InputWarning, spellAsFlag } from "../../shared/formats/options.ts";
import { type Change, Network, type Outcome, type RuleBase, type TraceStep } from "../../shared/index.ts";
import { compiled, type Rules } from "./compiled.ts";
import { parseReadingFlags } from "./reading-flags.ts";
import { guessRoles, inputsOf, namedRoles, type Roles, readColumns } from "./sample-columns.ts";
import { NO_SHARED_DATA, type SharedData, withSharedData } from "./shared-data.ts";

export type Samples = { events: ReadEvent[]; warnings: string[] };

/** One delivery to a subject. `line` is that of the sample event that led to it. */
export type Happening = { line: number; subject: string; cause: Outcome["cause"] } & (
  | { change: Change; trace: TraceStep[] }
  | { error: string }
);

/** `cutShort` means that the results were truncated to fit the page. */
export type Trial = { happenings: Happening[]; warnings: string[]; cutShort: boolean };

/** `guessed` are the roles for which neither the user nor a column's name said which column has them. */
export type Survey = Roles & { columns: string[]; guessed: (keyof Roles)[] };

const UNNAMED_SUBJECT: string = "sample";
const MAX_STEPS: number = 50_000;

/**
 * `flags` are the reading options, such as `--time Date,Time --sort`. Without `roles`, no column is guessed, because
 * these events may be sent to real subjects.
 */
export async function readSamples(rules: Rules, text: string, flags: string = "", roles?: Roles): Promise<Samples> {
  const samples: Samples = { events: [], warnings: [] };
  if (text.trim() === "") return samples;
  const bytes: Uint8Array = new TextEncoder().encode(text);
  const options = parseReadingFlags(flags);
  const { subject, time } = roles ?? { ...namedRoles(await readColumns(bytes, options)), ...options };
  const events: AsyncGenerator<ReadEvent> = readEvents(bytes, compiled(rules).program, {
    ...options,
    subject: subject || undefined,
    time: time || undefined,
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

/** The columns to choose from, and the ones that a run takes for the subject and the time. */
export async function surveySamples(rules: Rules, text: string, flags: string = ""): Promise<Survey> {
  const options = parseReadingFlags(flags);
  const columns = await readColumns(new TextEncoder().encode(text), options);
  const known = { ...namedRoles(columns), ...options };
  const guesses = guessRoles(columns, inputsOf(rules));
  const guessed = (["subject", "time"] as const).filter((role) => known[role] === undefined && guesses[role]);
  return {
    columns: [...columns.keys()],
    subject: known.subject ?? guesses.subject,
    time: known.time ?? guesses.time,
    guessed,
  };
}

export async function runSamples(
  rules: Rules,
  text: string,
  data: SharedData = NO_SHARED_DATA,
  flags: string = "",
): Promise<Trial> {
  const { events, warnings }: Samples = await readSamples(rules, text, flags, await surveySamples(rules, text, flags));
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
