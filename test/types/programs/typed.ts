/** Right and wrong uses of generated types. The compiler reports each expected error that does not come. */
import { type Change, compile, type Emitted, type Event, load, Network, type RuleBase, type Subject } from "ponens";
import { type AddressedEvent, type BaseClient, Client, type Output, QueueClient } from "ponens/client";
import type { Plant } from "./plant.ts";
import type { Quiet } from "./quiet.ts";

type Same<A, B> = [A, B] extends [B, A] ? (0 extends 1 & A ? false : true) : false;
declare function has<Expected>(): <Actual>(
  value: Actual,
  ...same: Same<Actual, Expected> extends true ? [] : [never]
) => void;

interface Order {
  order: { items: { sku: string; price: string; colour: string }[] };
  customer: string;
}
declare const order: Order;
declare const parsed: Record<string, unknown>;

const base = compile<Plant>("", { parameters: { limit: 90 }, tables: { banned: ["a"] } });
const press = base.createSubject("press-7");

press.apply({ set: { celsius: 5, rpm: [1, 2], shift: "day", serviced: new Date(), door: { open: true }, hot: null } });
press.apply({
  set: { door_open: false, "door.open": true, motor: "idle", order: { items: [{ sku: "a", price: 1 }] } },
});
press.apply({ payload: { celsius: "5", door: { open: true, colour: "red" }, firmware: 3 } });
press.apply({ payload: { firmware: 3 } });
press.apply({ payload: order });
press.apply({ payload: parsed });
press.apply({
  assert: [
    { fact: "job", slots: { id: 1, stage: "new" } },
    { fact: "knock", slots: { force: 1, time: new Date() } },
    { attribute: "rpm", value: 3 },
  ],
  retract: [{ fact: "job", slots: { id: 1, note: null } }, { fact: "item" }, { attribute: "rpm" }],
});
// @ts-expect-error a misspelt attribute
press.apply({ set: { celcius: 5 } });
// @ts-expect-error a misspelt attribute beside a right one
press.update({ set: { celcius: 5, rpm: 1 } });
// @ts-expect-error a misspelt step of a path
press.apply({ set: { door: { opne: true } } });
// @ts-expect-error a value of the wrong type
press.apply({ set: { celsius: "hot" } });
// @ts-expect-error a value that is not in the input's list
press.apply({ set: { shift: "noon" } });
// @ts-expect-error a parameter
press.apply({ set: { limit: 3 } });
// @ts-expect-error a payload's field of the wrong type
press.apply({ payload: { celsius: true } });
// @ts-expect-error an unknown type of fact
press.apply({ assert: [{ fact: "jbo", slots: { id: 1, stage: "new" } }] });
// @ts-expect-error an unknown slot
press.apply({ assert: [{ fact: "job", slots: { id: 1, stage: "new", ntoe: "" } }] });
// @ts-expect-error a missing slot
press.apply({ assert: [{ fact: "job", slots: { id: 1 } }] });
// @ts-expect-error an unknown slot in a retraction
press.apply({ retract: [{ fact: "job", slots: { di: 1 } }] });
// @ts-expect-error a misspelt supposition
press.ask("hot", { set: { celcius: 5 } });
const restored = load<Plant>(base.artifact()).restoreSubject(press.save());
// @ts-expect-error a restored subject keeps the types
restored.apply({ set: { celcius: 5 } });
// @ts-expect-error a network takes the types of its base
new Network(base).apply("a", { set: { celcius: 5 } });

function read({ emitted, added, removed }: Change<Plant>): void {
  for (const { name, fields } of emitted) {
    // @ts-expect-error a misspelt event
    if (name === "pgae") continue;
    if (name === "page") {
      has<string>()(fields.machine);
      has<number>()(fields.celsius);
      has<number | undefined>()(fields.rpm);
      has<number>()(fields.failures);
      has<"idle" | "running">()(fields.motor);
      has<{ tries: 3; via: ["sms", "mail"] }>()(fields.policy);
      // @ts-expect-error a field of another event
      fields.force;
    }
    if (name === "knocked") has<{ force: number; hard: boolean; note?: "a tap" }>()(fields);
  }
  for (const output of added) {
    has<string>()(output.rule);
    if ("fact" in output) has<{ name: "bearing" }>()(output.slots);
    else if (output.attribute === "level") has<"critical" | "high">()(output.value);
    // @ts-expect-error an input is no output
    else if (output.attribute === "rpm") continue;
  }
  for (const output of removed) if ("attribute" in output && output.attribute === "hot") has<true>()(output.value);
}
press.apply({}, { accept: (changes) => changes.forEach(read) }).forEach(read);
press.advance(0).forEach(read);
read(press.update({}));
for (const outcome of new Network(base).advance(0)) if (outcome.type === "change") read(outcome.change);
for (const fact of press.facts()) if ("fact" in fact && fact.fact === "job") has<string | undefined>()(fact.slots.note);

has<{ limit: number; region?: "eu" | "us" }>()(base.parameters);
has<number | undefined>()(base.table("tolerance").get("knock")?.most);
const tolerance = base.createTable("tolerance", [{ kind: "knock", most: 3 }, ["tap", 1, null]]);
base.withData({
  parameters: { limit: "1h30m", region: null },
  tables: { tolerance: tolerance.changed({ remove: ["a"] }) },
});
// @ts-expect-error an unknown parameter
compile<Plant>("", { parameters: { limt: 3 } });
// @ts-expect-error a parameter of the wrong type
base.withData({ parameters: { limit: "high" } });
// @ts-expect-error an unknown table
base.table("tolerances");
// @ts-expect-error a row that lacks a slot
base.withData({ tables: { tolerance: [{ kind: "knock" }] } });
// @ts-expect-error a row of the wrong type
tolerance.changed({ add: [{ kind: "knock", most: "3" }] });

const plant = new Client({ url: "" }).tenant("acme").base<Plant>("plant");
(await plant.send({ subject: "a", set: { celsius: 5 } }, { wait: true })).changes?.forEach(read);
for await (const batch of plant.sendAll([{ subject: "a", payload: order }])) batch.receipt?.changes?.forEach(read);
for await (const output of plant.watch()) if (output.type === "change") read(output.change);
for (const { change } of (await plant.history("a")).history) read(change);
for (const one of (await plant.subject("a")).outputs) if ("fact" in one) has<"hot_part">()(one.fact);
has<number | undefined>()((await plant.rows("tolerance")).rows[0]?.most);
plant.setParameters({ limit: 3 });
plant.replaceTable("tolerance", "kind,most\nknock,3");
plant.changeRows("tolerance", { add: [{ kind: "knock", most: 3 }], remove: ["tap", { kind: "tap" }] });
// @ts-expect-error a misspelt attribute
plant.send({ subject: "a", set: { celcius: 5 } });
// @ts-expect-error a misspelt attribute in a list
plant.sendAll([{ subject: "a", set: { celcius: 5 } }]);
// @ts-expect-error a misspelt supposition
plant.ask({ goal: "hot", set: { celcius: 5 } });
// @ts-expect-error an unknown parameter
plant.setParameters({ limt: 3 });
// @ts-expect-error an unknown slot
plant.replaceTable("banned", [{ skew: "a" }]);

const address = { tenant: "acme", base: "plant" };
const queues = new QueueClient<Plant>({});
queues.send(address, [{ subject: "a", set: { celsius: 5 } }]);
queues.receive((output) => output.type === "change" && read(output.change));
new QueueClient({}).receive<Plant>((output) => output.type === "change" && read(output.change));
// @ts-expect-error a misspelt attribute
queues.send(address, { subject: "a", set: { celcius: 5 } });
// @ts-expect-error a misspelt attribute, with the types given to the call
new QueueClient({}).send<Plant>(address, { subject: "a", set: { celcius: 5 } });

declare const webhook: Output<Plant>;
declare const event: Event<Plant>;
declare const addressed: AddressedEvent<Plant>;
if (webhook.type === "change") read(webhook.change);

export const untyped: [RuleBase, Subject, Network, Change[], Event, BaseClient, QueueClient, Output, AddressedEvent] = [
  base,
  press,
  new Network(base),
  press.apply({}),
  event,
  plant,
  queues,
  webhook,
  addressed,
];
export const names: Emitted<Plant>["name"][] = ["page", "knocked", "refused"];
compile("").withData({ tables: { tolerance } });

const held = {
  set: { shift: "day" },
  assert: [{ fact: "job", slots: { id: 1, stage: "new" } }],
  retract: [{ fact: "item" }],
} as const;
press.apply(held);
({ subject: "a", ...held }) satisfies AddressedEvent<Plant>;
declare const typedEvent: Event<Plant>;
typedEvent satisfies Event;

const quiet = compile<Quiet>("").createSubject("a").update({});
quiet satisfies Change;
quiet.emitted.map((event) => [event.name, event.fields]);
quiet.added.map((output) => [output.attribute, output.value, output.rule]);
// @ts-expect-error the base emits nothing
quiet.emitted.some(({ name }) => name === "page");
// @ts-expect-error the base has no such output
quiet.added.some(({ attribute }) => attribute === "hot");
