/** A program with no type arguments, in the forms that release 0.1.0 took. */
import {
  type ApplyOptions,
  type Change,
  type CompileOptions,
  compile,
  type DerivedFact,
  type Event,
  type Fact,
  load,
  Network,
  type Outcome,
  type RuleBase,
  type Subject,
  type Value,
} from "ponens";
import { type AddressedEvent, type BaseClient, Client, type Output, QueueClient, type Receipt } from "ponens/client";

type Same<A, B> = [A, B] extends [B, A] ? (0 extends 1 & A ? false : true) : false;
type OldFact = { attribute: string; value: Value } | { fact: string; slots: Record<string, Value> };

export const same: [
  Same<Fact, OldFact>,
  Same<Event["set"], Record<string, unknown> | undefined>,
  Same<Event["retract"], OldFact[] | undefined>,
  Same<Change["emitted"], { name: string; fields: Record<string, Value>; rule: string }[]>,
  Same<Change["added"], (OldFact & { rule: string; coverage?: number })[]>,
  Same<Change["removed"], OldFact[]>,
  Same<AddressedEvent, Omit<Event, "support"> & { subject: string }>,
  Same<ReturnType<ReturnType<ReturnType<typeof compile>["createSubject"]>["apply"]>, Change[]>,
  Same<Parameters<Subject["apply"]>[0]["set"], Record<string, unknown> | undefined>,
] = [true, true, true, true, true, true, true, true, true];

export interface Stamped extends Change {
  received: number;
}
export interface Routed extends AddressedEvent {
  route: string;
}
export class Counted extends Network {
  override apply(id: string, event: Event): Outcome[] {
    return super.apply(id, event);
  }
}

const options: CompileOptions = { functions: { twice: (x: number) => 2 * x }, limits: { firings: 10 } };
const bases: RuleBase[] = [
  compile("", options),
  ...["a", "b"].map((text) => compile(text)),
  load(compile("").artifact()),
];
const tracing: ApplyOptions = { trace: (step) => step.kind, maxFirings: 9 };
const subject = (bases[0] as RuleBase).createSubject("a");
for (const change of subject.apply({ set: { anything: { at: "all" } }, assert: subject.facts() }, tracing)) {
  const added: DerivedFact[] = change.added;
  subject.apply({ retract: added });
  for (const { name, fields } of change.emitted) if (name === "pgae") fields.anything satisfies Value | undefined;
  for (const { event } of change.sent) subject.apply(event);
  change.emitted.push({ name: "mine", fields: {}, rule: "r" });
}
subject.ask("hot", { set: { celcius: 5 }, maxAnswers: 1 });
new Network(compile(""), { store: new Map<number, Subject>() }).apply("a", { set: { x: 1 } });

const plant: BaseClient = new Client({ url: "" }).tenant("acme").base("plant");
const receipt: Receipt = await plant.send([{ subject: "a", set: { celcius: 5 } }], { wait: true });
export const changes: Change[] | undefined = receipt.changes;
export const facts: Fact[] = (await plant.subject("a")).facts;
new QueueClient({}).send({ tenant: "acme", base: "plant" }, { subject: "a", set: { celcius: 5 } });
new QueueClient({}).receive((output: Output) => output.id);
new QueueClient({}).receive((output) => output.type === "change" && output.change.emitted[0]?.fields.anything);
