import type { SQSRecord } from "aws-lambda";
import { expect, test } from "vitest";
import { readHistory } from "../../shared/service/history.ts";
import { listHolders } from "../../shared/service/holders.ts";
import type { Output } from "../../shared/service/queue/messages.ts";
import { deleteSubject } from "../../shared/service/submit.ts";
import { seeded } from "../seeded.ts";
import { sized } from "../size.ts";
import { NOTES, note, tick } from "./bases.ts";
import { type Fault, faultsOf, injector } from "./faults.ts";
import { brief, type Call, changes, MINUTE, type Rig, show, startRig } from "./rig.ts";

const SEED = Number(process.env.PONENS_FAULT_SEED ?? 1);

const RULES = `
input heat: number
input line: string
input total: number
input device: string
input heartbeat expires 1m
event tick(n: number)
fact hot_machine(name: string)
output hot, hot_machines, offline
rule start priority 2: if not known(total) then set total = 0
rule add priority 1: if tick(n = ?n) then set total = total + ?n
rule tell: if tick(n = ?n) and ?n >= 100 then emit counted(n = ?n)
rule pass: if tick(n = ?n) and ?n >= 100 and known(line) then send tick(n = ?n) to line
rule hot: if heat > 80 then hot
rule tell_line: if hot then hot_machine(name = subject()) at line
rule hot_machines: if ?n = count(hot_machine()) and ?n > 0 then hot_machines = ?n
rule offline: if known(device) and not known(heartbeat) then offline
`;

const MACHINES = Array.from({ length: 12 }, (_, n) => `m${n}`);
const LINES = ["l0", "l1", "l2"];
const DEVICES = Array.from({ length: 16 }, (_, n) => `d${n}`);
const lineOf = (machine: string) => `l${Number(machine.slice(1)) % LINES.length}`;

type Message = { subject: string; events: object[]; group?: string; resent?: boolean };

/** Ticks from 100 up are all different, so each output can be traced to its event. */
function workload(random: (below: number) => number) {
  const messages: Message[] = MACHINES.map((subject) => ({ subject, events: [{ set: { line: lineOf(subject) } }] }));
  const totals = new Map<string, number>();
  const add = (subject: string, n: number) => totals.set(subject, (totals.get(subject) ?? 0) + n);
  let count = 0;
  while (count < sized(4000, 10_000)) {
    // The tally's producer picks groups at random, so workers race on it with different messages.
    const subject = random(8) === 0 ? "tally" : (MACHINES[random(MACHINES.length)] as string);
    const hasIds = random(2) === 0;
    const events = Array.from({ length: 1 + random(70) }, () => {
      const id = hasIds ? `e${count}` : undefined;
      const kind = subject === "tally" ? 999 : random(1000);
      count++;
      if (kind < 3) return { id, set: { heat: "broken" } };
      if (kind < 18) return { id, set: { heat: random(2) * 90 } };
      const n = kind < 28 ? 100 + count : 1 + random(9);
      add(subject, n);
      if (n >= 100) add(lineOf(subject), n);
      return tick(n, id);
    });
    const isClean = !JSON.stringify(events).includes("broken");
    const group = subject === "tally" ? `g${random(4)}` : undefined;
    messages.push({ subject, events, group, resent: hasIds && isClean && random(5) === 0 });
  }
  for (const subject of DEVICES) {
    const events = [{ set: { device: subject, heartbeat: true } }];
    messages.splice(random(messages.length), 0, { subject, events });
  }
  return { messages, totals };
}

/** Two containers that fail as `choose` says. One that is killed is replaced by a cold one. */
function unreliableWorkers(rig: Rig, choose: (call: Call) => Fault | undefined, random: (below: number) => number) {
  const start = () => {
    const { around, killed } = injector(choose, random);
    return { container: Object.assign(rig.newContainer(), { around }), killed };
  };
  const workers = [start(), start()];
  /** Gives the records that Lambda would delete. */
  return async (index: number, name: "infer" | "timers", records: SQSRecord[]) => {
    const { container, killed } = workers[index] as ReturnType<typeof start>;
    const failed = await Promise.race([rig.invoke(records, container[name]), killed]);
    if (failed !== "killed") return records.filter((record) => !failed.includes(record));
    workers[index] = start();
    return [];
  };
}

/** Drops resends, having checked that each is the same as the first. */
function firstCopies(outputs: Output[]) {
  const byId = new Map<string, Output>();
  for (const output of outputs) {
    if (byId.has(output.id)) expect(output).toEqual(byId.get(output.id));
    else byId.set(output.id, output);
  }
  return [...byId.values()];
}

const about = (subject: string, outputs: Output[]) =>
  outputs.filter((output) => (output.type === "change" ? output.change.subject : output.subject) === subject);

test("thousands of events under every fault end as a clean run does, and every output arrives in order", async () => {
  const random = seeded(SEED);
  const { messages, totals } = workload(random);
  const rig = await startRig(RULES);
  const subjects = [...MACHINES, ...LINES, ...DEVICES, "tally"];

  await rig.publish(RULES, { base: "clean" });
  for (const subject of subjects) {
    const events = messages.filter((message) => message.subject === subject).flatMap((message) => message.events);
    while (events.length > 0) await rig.send(subject, { events: events.splice(0, 500) }, { base: "clean" });
  }
  const clean = [...(await rig.settle()), ...(await rig.sweepAfter(2 * MINUTE))];
  await rig.drain(rig.emulators.deadLetterQueueUrl);

  // Each kind of call first meets each fault, and after that one call in 25 meets any.
  const unmet = new Map<string, Fault[]>();
  const tally = { faults: 0, races: 0, lostAcknowledgements: 0 };
  let isCalm = false;
  const choose = (call: Call) => {
    const left = unmet.get(call.name) ?? faultsOf(call);
    unmet.set(call.name, left);
    const canReorder = call.name.startsWith("Send") && call.input.Entries.length > 1;
    if (isCalm || (left.length === 0 && random(canReorder ? 2 : 25) > 0)) return undefined;
    tally.faults++;
    return left.pop() ?? (canReorder ? "partly failed" : faultsOf(call)[random(faultsOf(call).length)]);
  };
  const invoke = unreliableWorkers(rig, choose, random);
  const runBatch = async (queueUrl: string, name: "infer" | "timers") => {
    const records = await rig.receive(queueUrl);
    if (records.length === 0) return false;
    // No message may be so unlucky that SQS gives up on it.
    isCalm = records.some(({ attributes }) => Number(attributes.ApproximateReceiveCount) > 10);
    const worker = random(2);
    const isOdd = (record: SQSRecord) => /[13579]$/.test(record.attributes.MessageGroupId ?? "");
    const ways = [
      [records, records],
      [records.filter(isOdd), records.filter((record) => !isOdd(record))],
    ];
    const shares = ways[random(5)] ?? [records];
    const done = await Promise.all(shares.map((share, index) => invoke((worker + index) % 2, name, share)));
    if (shares.length > 1) tally.races++;
    if (random(15) === 0) tally.lostAcknowledgements++;
    else await rig.acknowledge([...new Set(done.flat())], queueUrl);
    return true;
  };
  const { factsQueueUrl, timersQueueUrl, deadLetterQueueUrl } = rig.emulators;
  const runRound = async () => {
    // Past every visibility timeout, and past SQS's own deduplication, which would hide what is sent twice.
    rig.pass(6 * MINUTE);
    let batches = 0;
    while (await runBatch(timersQueueUrl, "timers")) batches++;
    while (await runBatch(factsQueueUrl, "infer")) batches++;
    return batches;
  };
  for (const [index, { subject, events, group, resent }] of messages.entries()) {
    for (let copies = resent ? 2 : 1; copies > 0; copies--) await rig.send(subject, { events }, { group });
    if (index % 12 === 11) await runRound();
  }
  while ((await runRound()) > 0);

  const received = await rig.outputs();
  const outputs = firstCopies(received);
  const active = await rig.active();
  for (const subject of subjects) {
    const facts = await rig.facts(subject);
    const own = about(subject, outputs);
    expect(facts, subject).toEqual(await rig.facts(subject, { base: "clean" }));
    expect(facts, subject).toContain(`total=${totals.get(subject) ?? 0}`);
    const numbers = own.map(({ id }) => Number(id.split("-")[1]));
    expect(numbers, subject).toEqual(numbers.toSorted((a, b) => a - b));
    const { entries } = await readHistory(rig.service, { ...active, subject }, { limit: 1000 });
    expect(entries.map(({ id }) => id).reverse()).toEqual(changes(own).map(({ id }) => id));
    if (!LINES.includes(subject)) expect(own.map(brief), subject).toEqual(about(subject, clean).map(brief));
  }
  // Machines reach a line in any order, but each one's own messages keep theirs, and the changes add up to the state.
  const counted = (list: Output[]) =>
    changes(list).flatMap(({ change }) => change.emitted.map(({ fields }) => fields.n));
  for (const machine of MACHINES) {
    const sent = counted(about(machine, clean));
    expect(counted(about(lineOf(machine), outputs)).filter((n) => sent.includes(n))).toEqual(sent);
  }
  for (const line of LINES) {
    const holding = new Set<string>();
    for (const { change } of changes(about(line, outputs))) {
      for (const fact of change.removed) expect(holding.delete(show(fact))).toBe(true);
      for (const fact of change.added) holding.add(show(fact));
    }
    expect([...holding]).toEqual((await rig.facts(line))?.filter((fact) => fact.startsWith("hot_machines")));
  }
  const holders = async (base: string) => {
    const { rules, ...id } = await rig.active({ base });
    return (await listHolders(rig.service, id, rules, { attribute: "hot" })).subjects;
  };
  expect(await holders("plant")).toEqual(await holders("clean"));
  const letters = (await rig.drain(deadLetterQueueUrl)).map((letter) => letter.messageAttributes.output?.stringValue);
  expect(new Set(letters)).toEqual(new Set(outputs.filter(({ type }) => type === "rejected").map(({ id }) => id)));

  // The run must have been as rough as it claims.
  const sends = ["outputs.fifo", "facts.fifo", "timers", "dead-letters.fifo"].map((name) => `SendMessageBatch ${name}`);
  const store = ["GetItem", "Query", "PutItem", "UpdateItem", "BatchWriteItem"];
  for (const name of [...store, ...sends]) expect(unmet.get(name), name).toEqual([]);
  expect(received.length).toBeGreaterThan(outputs.length);
  expect(Math.min(tally.races, tally.lostAcknowledgements)).toBeGreaterThan(0);
  if (process.env.PONENS_FAULT_SEED) console.log({ ...tally, outputs: outputs.length, received: received.length });
}, 300_000);

test("a kill after any one call, in a chunked update or a deletion, loses nothing and leaves nothing", async () => {
  const rig = await startRig(`${NOTES}\nrule tell: if notes > 0 then busy at "desk"`);
  const active = await rig.active();
  const large = { events: [0, 1, 2].map((n) => note(n, 58_000)) };
  const random = seeded(SEED);
  let kills = 0;
  for (let target = 1; kills === target - 1; target++) {
    const subject = `s${target}`;
    let calls = 0;
    const invoke = unreliableWorkers(rig, () => (++calls === target ? "killed after" : undefined), random);
    const run = async () => {
      for (let records = await rig.receive(); records.length > 0; records = await rig.receive()) {
        await rig.acknowledge(await invoke(0, "infer", records));
        rig.pass(6 * MINUTE);
      }
    };
    await rig.send(subject, large);
    await rig.step();
    await rig.send(subject, note(3, 1));
    await run();
    expect(await rig.facts(subject)).toHaveLength(5);
    await deleteSubject(rig.service, active, subject);
    await run();
    if (calls >= target) kills++;
    expect(
      about(subject, firstCopies(await rig.outputs()))
        .map(brief)
        .slice(-2),
    ).toEqual([`${subject} +notes=4 -notes=3`, `${subject} -notes=4`]);
  }
  expect(kills).toBeGreaterThan(15);
  expect(await rig.facts("desk")).toEqual(["notes=0"]);
  const gone = (await rig.items("subject")).filter((item) => item.list?.S?.startsWith("gone")).map(({ pk }) => pk?.S);
  const left = (await rig.items("subject")).filter(({ pk }) => gone.includes(pk?.S));
  const hasData = (item: object) =>
    ["entry", "facts", "outbox", "bytes", "segment", "due"].some((name) => name in item);
  expect(left.filter(hasData)).toEqual([]);
  expect(left.filter(({ ttl }) => ttl === undefined)).toEqual([]);
  expect(left.filter(({ sk }) => sk?.S === "head")).toHaveLength(kills + 1);
  expect(await rig.items("holds")).toHaveLength(1);
});
