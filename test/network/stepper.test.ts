import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { Network } from "../../shared/simulate/network.ts";
import { Stepper } from "../../shared/simulate/stepper.ts";

const example = (name: string) => readFileSync(`examples/${name}`, "utf8");
const TURNS = `
  ruleset one
  rule a: if go then emit a()
  rule b: if go then emit b()
  ruleset two
  rule c: if go then emit c()
  rule d: if go then emit d()`;

test.each([
  ["one ruleset", example("monkey-and-bananas/monkey-and-bananas.rules"), [example("monkey-and-bananas/room.json")]],
  [
    "many events",
    example("order-workflow/order-workflow.rules"),
    example("order-workflow/orders.jsonl").trim().split("\n"),
  ],
  ["rulesets that take turns", TURNS, ['{"subject": "a", "set": {"go": true}}']],
])("with %s, each step fires the head of the conflict set, and all of them what a run fires", (_, rules, lines) => {
  const base = compile(rules);
  const events = lines.map((line) => JSON.parse(line)).map(({ subject, ...event }) => ({ subject, event }));
  const network = new Network(base, { trace: true });
  const fired = events
    .flatMap(({ subject, event }) => network.apply(subject, event))
    .flatMap((outcome) => (outcome.type === "change" ? (outcome.trace ?? []) : []))
    .flatMap((step) => (step.kind === "fire" ? [step.rule] : []));

  const stepper = new Stepper(base, events);
  const [announced, stepped]: string[][] = [[], []];
  do {
    const { steps, end } = stepper.moment;
    stepped.push(...steps.flatMap((step) => (step.kind === "fire" ? [step.rule] : [])));
    if (end === undefined) announced.push(stepper.conflictSet()[0].rule);
  } while (stepper.forward());
  expect(stepped).toEqual(fired);
  expect(announced).toEqual(fired);
});
