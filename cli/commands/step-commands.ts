/** What can be typed at the stepper's prompt. */

import { nameOf } from "../../shared/core/facts.ts";
import { counted } from "../../shared/core/phrases.ts";
import { formatTime, parseTime } from "../../shared/core/time.ts";
import type { Answer } from "../../shared/engine/backward/types.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import type { Fact, Instance } from "../../shared/engine/types.ts";
import { writtenRules } from "../../shared/language/internal.ts";
import { describeFact, describeSubject } from "../../shared/simulate/describe.ts";
import type { Moment, Stepper } from "../../shared/simulate/stepper.ts";
import { describeError, UsageError, withSources } from "../errors.ts";
import { knownName } from "../names.ts";
import { printAnswer } from "../output/answer.ts";
import { describeEvent, printEffects } from "../output/print.ts";
import type { Terminal } from "../output/terminal.ts";
import { describeInstance, describeStep } from "../output/trace.ts";

export type Stepping = { base: RuleBase; stepper: Stepper; json: boolean; terminal: Terminal };

type StepCommand = { usage: string; short?: string; does: string; run: (argument: string, stepping: Stepping) => void };

const INSTANCES_SHOWN: number = 5;
const STEPS_SHOWN: number = 20;
const EVENT_CHARACTERS: number = 200;

const COMMANDS: StepCommand[] = [
  {
    usage: "step [N]",
    short: "s",
    does: "fire one rule, or take the next event; an empty line does the same",
    run: (count: string, stepping: Stepping): void => move(count, stepping, (): boolean => stepping.stepper.forward()),
  },
  {
    usage: "back [N]",
    short: "b",
    does: "undo a step",
    run: (count: string, stepping: Stepping): void => move(count, stepping, (): boolean => stepping.stepper.back()),
  },
  {
    usage: "next [N]",
    short: "n",
    does: "run to the end of an event",
    run: (count: string, stepping: Stepping): void => move(count, stepping, (): boolean => stepping.stepper.finish()),
  },
  {
    usage: "continue [N]",
    short: "c",
    does: "run until a rule with a breakpoint is about to fire",
    run: (count: string, stepping: Stepping): void => move(count, stepping, (): boolean => stepping.stepper.run()),
  },
  { usage: "restart", does: "go back to the first event", run: restart },
  { usage: "break [RULE]", does: "set a breakpoint, or list them", run: setBreakpoint },
  { usage: "clear [RULE]", does: "remove a breakpoint, or all of them", run: clearBreakpoint },
  { usage: "conflicts", does: "show the whole conflict set, best first", run: showConflicts },
  { usage: "facts [NAME]", short: "f", does: "show the subject's facts, or those of one name", run: showFacts },
  { usage: "ask GOAL", does: "prove a goal on those facts", run: ask },
  {
    usage: "help",
    short: "h",
    does: "list these commands",
    run: (_: string, { terminal }: Stepping): void => terminal.note(STEP_HELP),
  },
];

export const STEP_HELP: string = [...COMMANDS, { usage: "quit", short: "q", does: "leave" }]
  .map(({ usage, short = "", does }): string => `  ${usage.padEnd(14)}${short.padEnd(3)}${does}`)
  .join("\n");

export function obey(line: string, stepping: Stepping): void {
  const word: string = line.split(/\s/, 1)[0] || "step";
  const names: string[] = COMMANDS.map(({ usage }: StepCommand): string => usage.replace(/ .*/, ""));
  const command: StepCommand | undefined =
    COMMANDS.find(({ short }: StepCommand): boolean => short === word) ??
    COMMANDS[names.indexOf(knownName("command", word, names))];
  command?.run(line.slice(word.length).trim(), stepping);
}

export function showMoment({ stepper, json, terminal }: Stepping): void {
  const { state: _, end, ...moment }: Moment = stepper.moment;
  const conflictSet: Instance[] = end === undefined ? stepper.conflictSet() : [];
  if (json) {
    const ending: object | undefined = end && ("error" in end ? { error: describeError(end.error) } : end);
    terminal.printJson({ ...moment, conflictSet, over: end !== undefined, ...ending });
    return;
  }

  const { cause, number, subject, event, firings, steps } = moment;
  const time: string = event.at === undefined || (end && "error" in end) ? "" : `  ${formatTime(parseTime(event.at))}`;
  terminal.print(
    `${cause} ${number}, subject ${describeSubject(subject)}, ${counted(firings, "firing")}${time}`,
    "bold",
  );
  const given: string = firings === 0 && steps.length === 0 && !(end && "error" in end) ? describeEvent(event) : "";
  if (given !== "")
    terminal.print(`  ${given.length > EVENT_CHARACTERS ? `${given.slice(0, EVENT_CHARACTERS)}…` : given}`);
  for (const step of steps.slice(0, STEPS_SHOWN)) terminal.print(`  ${describeStep(step)}`);
  if (steps.length > STEPS_SHOWN) terminal.print(`    and ${steps.length - STEPS_SHOWN} more`);

  if (end === undefined) printConflicts(conflictSet, INSTANCES_SHOWN, terminal);
  else if ("error" in end) terminal.print(`rejected, and rolled back: ${end.error.message}`, "red");
  else {
    terminal.print("nothing more to fire");
    if (end.change !== undefined) printEffects(terminal, end.change);
    for (const { code, message } of end.change?.notices ?? []) terminal.print(`  ${message} (${code})`, "yellow");
  }
}

export function addBreakpoint(name: string, { base, stepper }: Stepping): void {
  const names: string[] = writtenRules(base.program).map(({ name }) => name);
  stepper.breakpoints.add(knownName("rule", name, names));
}

function move(count: string, stepping: Stepping, once: () => boolean): void {
  if (!/^(?:[1-9]\d*)?$/.test(count)) throw new UsageError(`expected a number of steps, not ${JSON.stringify(count)}`);
  let moves: number = 0;
  while (moves < Number(count || 1) && once()) moves += 1;
  if (moves > 0 || stepping.json) showMoment(stepping);
  else stepping.terminal.print("there is no more that way");
}

function restart(_: string, stepping: Stepping): void {
  stepping.stepper.restart();
  showMoment(stepping);
}

function setBreakpoint(rule: string, stepping: Stepping): void {
  if (rule !== "") addBreakpoint(rule, stepping);
  showBreakpoints(stepping);
}

function clearBreakpoint(rule: string, stepping: Stepping): void {
  if (rule === "") stepping.stepper.breakpoints.clear();
  else if (!stepping.stepper.breakpoints.delete(rule))
    throw new UsageError(`${JSON.stringify(rule)} has no breakpoint`);
  showBreakpoints(stepping);
}

function showBreakpoints({ stepper, json, terminal }: Stepping): void {
  const breakpoints: string[] = [...stepper.breakpoints];
  if (json) terminal.printJson({ breakpoints });
  else terminal.print(`breakpoints: ${breakpoints.join(", ") || "none"}`);
}

function showConflicts(_: string, { stepper, json, terminal }: Stepping): void {
  const conflictSet: Instance[] = stepper.conflictSet();
  if (json) terminal.printJson({ conflictSet });
  else printConflicts(conflictSet, conflictSet.length, terminal);
}

function printConflicts(instances: Instance[], most: number, terminal: Terminal): void {
  terminal.print(`conflict set:${instances.length === 0 ? " empty" : ""}`);
  for (const [index, instance] of instances.slice(0, most).entries()) {
    terminal.print(`  ${index + 1}. ${describeInstance(instance)}`, index === 0 ? "cyan" : undefined);
  }
  if (instances.length > most) terminal.print(`  and ${instances.length - most} more`);
}

function showFacts(name: string, { stepper, json, terminal }: Stepping): void {
  const facts: Fact[] = stepper.moment.state
    .facts()
    .filter((fact: Fact): boolean => name === "" || nameOf(fact) === name);
  if (json) terminal.printJson({ facts });
  else terminal.print(facts.map((fact: Fact): string => `  ${describeFact(fact)}`).join("\n") || "  no facts");
}

function ask(goal: string, { stepper, json, terminal }: Stepping): void {
  const answer: Answer = withSources([{ text: goal }], (): Answer => stepper.moment.state.ask(goal));
  if (json) terminal.printJson(answer);
  else printAnswer(answer, undefined, terminal);
}
