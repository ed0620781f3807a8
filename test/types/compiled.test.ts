import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { printTypes } from "../../cli/types/print.ts";
import { type Change, compile, type Fact, Network, type RuleBase } from "../../shared/index.ts";
import { jsonLines, ponens } from "../cli/ponens.ts";
import { CASES } from "../conformance/cases.ts";
import { programs, typeErrors } from "./compiler.ts";

/** A module in which the compiler checks what the engine gave against the types of its base. */
function claims(base: RuleBase, changes: Change[], facts: Fact[] = []) {
  const seen = {
    emitted: changes.flatMap(({ emitted }) => emitted),
    added: changes.flatMap(({ added }) => added.map(({ rule: _, ...fact }) => fact)),
    removed: changes.flatMap(({ removed }) => removed),
    fact: facts,
    assert: changes.flatMap(({ sent }) => sent.flatMap(({ event }) => event.assert ?? [])),
  };
  const lines = Object.entries(seen).flatMap(([part, all]) =>
    [...new Set(all.map((one) => JSON.stringify(one)))].map((one) => `(${one}) satisfies Base["${part}"];`),
  );
  return [printTypes(base.program, "Base"), ...lines].join("\n");
}

function played(base: RuleBase, steps: (typeof CASES)[number]["steps"]) {
  const network = new Network(base);
  const facts: Fact[] = [];
  const outcomes = steps.flatMap(({ subject, event, advance }) => {
    const made = event ? network.apply(subject, event) : network.advance(advance ?? 0);
    if (network.has(subject)) facts.push(...network.subject(subject).facts());
    return made;
  });
  return claims(
    base,
    outcomes.flatMap((one) => (one.type === "change" ? [one.change] : [])),
    facts,
  );
}

function conformanceCases() {
  const ofOneVersion = CASES.filter(({ steps }) => steps.length > 0 && steps.every(({ rules }) => rules === undefined));
  return ofOneVersion.map(({ name, rules, steps }) => [
    `case-${name.replace(/\W+/g, "-").slice(0, 150)}.ts`,
    played(compile(rules), steps),
  ]);
}

const EXAMPLES = {
  alarm: "events.jsonl --subject boiler --time time",
  "block-list": "payments.csv --subject shop --time time --table blocked=examples/block-list/blocked.csv",
  "card-fraud": "payments.csv --subject card --time time",
  checkout: "order.json --subject id",
  "cold-chain": "readings.csv --subject box --time time",
  "disk-space": "reports.jsonl --subject server --time time",
  heartbeat: "heartbeats.csv --subject device --time time",
  "iot-events/motor": "messages.jsonl --subject motorid",
  "late-order": "orders.jsonl --advance 1d",
  meter: "readings.csv --subject meter --time time",
  "monkey-and-bananas": "room.json",
  "office-hours": "door.csv --subject door --time time",
  "order-workflow": "orders.jsonl",
  "over-pressure": "readings.csv --time time",
  plant: "events.jsonl",
};

async function example([name, input]: [string, string]) {
  const folder = `examples/${name}`;
  const changes = jsonLines((await ponens(`run ${folder} --json --input ${folder}/${input}`.split(" "))).stdout);
  expect(changes.length, name).toBeGreaterThan(0);
  const files = readdirSync(folder).filter((file) => file.endsWith(".rules"));
  const base = compile(files.map((file) => ({ text: readFileSync(`${folder}/${file}`, "utf8") })));
  const text = /\.jsonl?\b/.test(input) ? readFileSync(`${folder}/${input.split(" ")[0]}`, "utf8") : "";
  const given = (/\.json\b/.test(input) ? [JSON.parse(text)].flat() : jsonLines(text)).map((record) =>
    "set" in record || "assert" in record || "retract" in record
      ? `(${JSON.stringify(record)}) satisfies Event<Base> & { subject?: unknown };`
      : `(${JSON.stringify(record)}) satisfies Base["payload"];`,
  );
  const lines = ['import type { Event } from "ponens";', claims(base, changes), ...given];
  return [`example-${name.replace("/", "-")}.ts`, lines.join("\n")];
}

const ODD = [
  'a"b',
  "it's",
  "*/ x /*",
  "$x",
  "a`b",
  "a\\",
  "a\u2028b",
  "\u202eb",
  "class",
  "__proto__",
  "constructor",
  "größe",
  "1",
];

const inBackticks = (name: string) => `\`${name.replace(/[\\`]/g, "\\$&")}\``;

function oddNames() {
  const rules = ODD.map((name, index) => {
    const [quoted, text] = [inBackticks(name), JSON.stringify(`${name}\n\``)];
    return `input ${quoted}: string in [${text}]
      fact ${inBackticks(`${name}!`)}(${quoted}: string)
      rule a${index}: if known(${quoted}) then ${inBackticks(`${name}!`)}(${text})
      rule b${index}: if known(${quoted}) then emit ${quoted}(${quoted}, nested = (${quoted} = [${text}]))`;
  });
  const set = Object.fromEntries(ODD.map((name) => [name, `${name}\n\``]));
  const module = played(compile(rules.join("\n")), [{ subject: "s", event: { set }, expected: {} }]);
  expect(module.match(/satisfies Base\["emitted"\]/g)).toHaveLength(ODD.length);
  return `${module}\n(${JSON.stringify(set)}) satisfies Base["set"];\n({ größe: null }) satisfies Base["set"];`;
}

test("the compiler takes right programs and all that the engine gives, and refuses a misspelt attribute or event", async () => {
  const cases = conformanceCases();
  expect(cases.length).toBeGreaterThan(100);
  const examples = await Promise.all(Object.entries(EXAMPLES).map(example));
  const files = { ...(await programs()), ...Object.fromEntries([...cases, ...examples]), "odd.ts": oddNames() };
  expect(typeErrors(files)).toBe("");
});
