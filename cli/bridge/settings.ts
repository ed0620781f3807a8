/** Checks the flags of `ponens bridge`, before anything is connected to. */
import { PonensError } from "../../shared/core/errors.ts";
import { parseEach } from "../../shared/core/records/batches.ts";
import { parseTemplate } from "../../shared/service/destinations/template/syntax.ts";
import { checkTemplate } from "../../shared/service/destinations/template.ts";
import { UsageError } from "../errors.ts";
import type { JsonFlag } from "../flags/flags.ts";
import { readTemplate } from "../flags/outputs.ts";
import type { Terminal } from "../output/terminal.ts";
import type { ServiceFlags } from "../remote/flags.ts";
import type { BrokerFlags } from "./broker.ts";
import type { InboundFlags } from "./inbound.ts";
import { type Report, show } from "./report.ts";
import { filterProblem, levelsOf, matches, topicProblem } from "./topics.ts";

type PublishFlags = { publish?: string; on?: string[]; body?: string };

/** `topic` and `body` are templates. `subscribed` has the filters of `--topic`. */
export type Publishing = { topic: string; on?: string[]; body?: unknown; subscribed: string[] };

export type Flags = JsonFlag &
  ServiceFlags &
  BrokerFlags &
  InboundFlags &
  PublishFlags & { clientId?: string; state?: string };

export function checkInbound(flags: Flags): void {
  const { topic = [], subject, subjectLevel, fieldLevel, each } = flags;
  if (flags.clientId === "") throw new UsageError("--client-id cannot be empty");
  if (topic.length === 0 && flags.publish === undefined)
    throw new UsageError("give --topic to send messages to the service, --publish to publish its changes, or both");
  if (topic.length > 0 && subject === undefined && subjectLevel === undefined)
    throw new UsageError("say what names the subject: --subject-level 2 for a topic's level, or --subject for a field");
  if (each !== undefined) parseEach(each);
  for (const filter of topic) {
    const problem = filterProblem(filter);
    if (problem !== undefined) throw new UsageError(`--topic ${show(filter)}: ${problem}`);
    const levels = levelsOf(filter);
    const deepest = Math.max(subjectLevel ?? 0, fieldLevel ?? 0);
    if (levels.at(-1) !== "#" && deepest > levels.length)
      throw new UsageError(`--topic ${show(filter)} has no level ${deepest}; levels count from 1`);
  }
}

export async function readPublishing(
  flags: Flags,
  report: Report,
  terminal: Terminal,
): Promise<Publishing | undefined> {
  const { publish, on, body, topic: subscribed = [] } = flags;
  if (publish === undefined) {
    if (on !== undefined || body !== undefined) throw new UsageError("--on and --body need --publish");
    return undefined;
  }
  // No filter names this level, so a filter that matches the sample matches whatever the values are.
  const sample = parseTemplate(publish)
    .map((part) => (typeof part === "string" ? part : "\ufffc"))
    .join("");
  const problem = topicProblem(sample);
  if (problem !== undefined)
    throw new UsageError(`--publish ${show(publish)}: ${problem}; write {subject} for a level`);
  const loop = subscribed.find((filter) => matches(levelsOf(filter), sample.split("/")));
  if (loop !== undefined)
    throw new UsageError(
      `--publish ${show(publish)} matches --topic ${show(loop)}, so changes would come back as readings`,
    );
  if (on?.includes("")) throw new UsageError("--on has an empty name");
  const template = body === undefined ? undefined : await readTemplate(body, terminal);
  try {
    const warnings = [...checkTemplate(publish, "--publish"), ...checkTemplate(template, "--body")];
    for (const warning of warnings) report.warn("doubtful-template", warning);
  } catch (error) {
    throw error instanceof PonensError ? new UsageError(error.message) : error;
  }
  return { topic: publish, on, body: template, subscribed };
}
