import { type Command, Option } from "commander";
import { UsageError } from "../errors.ts";
import { addClockFlags } from "../flags/clock.ts";
import { addDataFlags } from "../flags/data.ts";
import { addCommand, assignments, repeated, wholeNumber } from "../flags/flags.ts";
import { addInputFlags } from "../flags/input.ts";
import { addLimitFlags, addRuleFlags, RULES_HELP } from "../flags/rules.ts";
import { askRules } from "../goals/ask-rules.ts";
import { Consultation } from "../goals/consultation.ts";
import type { AskFlags } from "../goals/flags.ts";
import type { Asker } from "../goals/interview.ts";
import type { Terminal } from "../output/terminal.ts";
import { addServiceFlags } from "../remote/flags.ts";

const REPLIES: string = `
With --interactive, reply with a value, with "unknown", or with "why" to see the rules that need it.`;

export function register(program: Command, terminal: Terminal): void {
  const description: string =
    "Chain backward from a goal: print its proofs, or why it fails and what could settle it. With no rules, ask a service.";
  const order: Option = new Option("--question-order <order>", "how the next question is chosen (default: fewest)");
  const command: Command = addCommand(program, "ask", description, [
    "ponens ask plant.rules --goal 'failure = ?kind' --input readings.csv --subject machine",
    "ponens ask diagnosis.rules --goal 'treatment = ?drug' --set fever=true --interactive",
    "ponens ask --base plant --subject press-7 --goal overheating",
    "ponens ask --base plant --subject press-7 --goal page",
    "ponens ask --base plant --subject press-7 --goal overheating --at 2026-03-01T10:00:00Z",
  ])
    .argument("[rules...]", RULES_HELP)
    .requiredOption("--goal <conditions>", "what to prove, such as 'failure = ?kind', or the name of an emitted event")
    .option("--at <time>", "ask a service's subject as it was at a time, or so long ago, such as 10m")
    .option("--set <name=value>", "suppose that an attribute has this value", assignments)
    .option("--unknown <input>", "an input not to ask for", repeated)
    .option("--interactive", "put the open questions to you, one at a time")
    .addOption(order.choices(["fewest", "firing-potential"]))
    .option("--max-answers <count>", "print no more answers than this for a subject", wholeNumber(1))
    .addHelpText("after", REPLIES)
    .action((paths: string[], flags: AskFlags): Promise<void> => ask(paths, flags, terminal));
  addInputFlags(command, {
    required: false,
    subject: "the field that names each record's subject; of a service, the stored subject to ask",
  });
  addServiceFlags(addLimitFlags(addRuleFlags(addClockFlags(addDataFlags(command)))));
}

function ask(paths: string[], flags: AskFlags, terminal: Terminal): Promise<void> {
  const remote: boolean = (flags.url ?? flags.tenant ?? flags.base) !== undefined;
  if (paths.length > 0 && remote) throw new UsageError("give rule files, or --url, --tenant and --base, but not both");
  if (flags.at !== undefined && (paths.length > 0 || flags.subject === undefined))
    throw new UsageError("--at asks a service about a stored subject; give --base and --subject, and no rule files");
  if (paths.length > 0) return askRules(paths, flags, terminal);
  if (!remote && !terminal.env.PONENS_URL && !terminal.env.PONENS_BASE) {
    throw new UsageError("name the rule files, or a service's rule base with --base");
  }
  if ((flags.input ?? flags.time ?? flags.advance) !== undefined) {
    throw new UsageError("--input, --time and --advance need rule files; give records to a service with `ponens send`");
  }
  if ((flags.parameter ?? flags.table) !== undefined)
    throw new UsageError("--parameter and --table need rule files; a service answers by the data that it has");
  return askService(flags, terminal);
}

async function askService(flags: AskFlags, terminal: Terminal): Promise<void> {
  const { goal, subject, at, questionOrder, maxAnswers }: AskFlags = flags;
  const { pointToLastEmit, remoteAsker } = await import("../remote/ask.ts");
  const asker: Asker = await remoteAsker({ goal, subject, at, questionOrder, maxAnswers }, flags, terminal);
  const consultation: Consultation = new Consultation(flags, terminal);
  try {
    const answer = await consultation.answer(subject, asker);
    if (!flags.json && flags.set === undefined) pointToLastEmit(answer, terminal);
  } finally {
    consultation.close();
  }
}
