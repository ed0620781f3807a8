import type { BaseClient } from "../../client/http.ts";
import type { Answer, GoalRequest } from "../../client/types.ts";
import { describeSubject } from "../../shared/simulate/describe.ts";
import type { JsonFlag } from "../flags/flags.ts";
import type { Asker } from "../goals/interview.ts";
import { checkSupposedNames, type SupposedNames } from "../names.ts";
import type { Terminal } from "../output/terminal.ts";
import { reportWarning } from "../records/input.ts";
import { declarationsOf, openBase, withRemoteSources } from "./connect.ts";
import type { ServiceFlags } from "./flags.ts";
import { reevaluateCommand } from "./reevaluate.ts";

/** Returns a function that asks a service one goal, with any supposed facts. */
export async function remoteAsker(
  request: GoalRequest,
  flags: JsonFlag & ServiceFlags & SupposedNames,
  terminal: Terminal,
): Promise<Asker> {
  const base: BaseClient = await openBase(flags, terminal);
  if ((flags.set ?? flags.unknown) !== undefined) checkSupposedNames(flags, await declarationsOf(base));
  let hasWarned = false;
  let { at } = request;
  return async (supposed) => {
    const answer = await withRemoteSources([{ text: request.goal }], base.ask({ ...request, at, ...supposed }));
    if (answer.asOf !== undefined) {
      if (!hasWarned && !flags.json) terminal.note(describeAsOf(answer.asOf, answer.unmoved), "dim");
      // "10m" would name a later time with each question of an interview.
      at = answer.asOf.at;
      hasWarned = true;
    }
    if (answer.unmoved === undefined || hasWarned) return answer;
    hasWarned = true;
    const { version, active } = answer.unmoved;
    const [to, from] =
      version === active ? ["the current data", "earlier data"] : [`version ${active}`, `version ${version}`];
    const message =
      `${describeSubject(request.subject ?? "")} has yet to move to ${to}, which gave this answer: its ` +
      `outputs are still those of ${from}. To move it now, run ${reevaluateCommand(base, flags)}`;
    reportWarning({ code: "unmoved-subject", message }, flags, terminal);
    return answer;
  };
}

/** A stored subject's clock keeps running, so even an event that was emitted a second ago is refuted now. */
export function pointToLastEmit({ whyNot }: Answer, terminal: Terminal): void {
  const [goal] = whyNot?.failed ?? [];
  if (goal?.cause?.kind !== "not-emitted") return;
  const times = goal.rules.flatMap(({ lastEmitted }) => lastEmitted ?? []);
  const [last] = times.sort((a, b) => Date.parse(b) - Date.parse(a));
  if (last !== undefined) terminal.note(`To see the reason for the last emit, ask with --at ${last}`, "dim");
}

function describeAsOf({ at, version, revision }: NonNullable<Answer["asOf"]>, unmoved: Answer["unmoved"]): string {
  const data = revision === undefined ? "" : ` and revision ${revision} of the shared data`;
  const idle =
    unmoved === undefined ? "" : " The subject was idle, and its outputs were still those of earlier rules or data.";
  return `As of ${at}, by version ${version}${data}.${idle}`;
}
