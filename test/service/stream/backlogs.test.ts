import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createContext } from "../../../infra/local/lambda.ts";
import { Subject } from "../../../shared/engine/subject.ts";
import { deleteSubject } from "../../../shared/service/submit.ts";
import { reevaluateSubjects } from "../../../shared/service/timers/jobs.ts";
import { briefs, HOUR, MINUTE, passOn, type Rig, SECOND, startRig } from "../rig.ts";
import { beat, every, HEARTBEAT, openIntake, SITE, timed } from "./stream.ts";

const reading = (second: number) => ({ ...beat({ heat: second >= 300 && second < 330 ? 90 : 20 }), at: Date.now() });
const OVERHEATING = ["320s m1 +overheating=true", "330s m1 -overheating=true"];

async function runTimers(rig: Rig) {
  while ((await rig.step(rig.emulators.timersQueueUrl, rig.container.timers)).records.length > 0);
  return [];
}

/** One punctual reading, and then ten minutes of them that nothing takes from the intake queue. */
async function intakeBehind(rules = HEARTBEAT, content: (second: number) => object = reading) {
  const rig = await startRig(rules);
  const intake = await openIntake(rig);
  await intake.send("m1", content(0));
  const outputs = await intake.catchUp();
  const wait = async (second: number) => {
    await intake.send("m1", content(second));
    return rig.settle();
  };
  outputs.push(...(await every(rig, 10 * SECOND, 10 * MINUTE, wait)));
  const quiet = (ms: number) => every(rig, 10 * SECOND, ms, () => rig.settle());
  return { rig, intake, outputs, quiet };
}

describe("a backlog on the intake queue", () => {
  test("gives what punctual readings give: no false alarm, no lost one, and the true silence after it", async () => {
    const { intake, outputs, quiet } = await intakeBehind();
    outputs.push(...(await intake.catchUp()), ...(await quiet(4 * MINUTE)));
    expect(timed(outputs)).toEqual([...OVERHEATING, "720s m1 +offline=true"]);
  });

  test("gives the same when SQS hands it out newest first", async () => {
    const { rig, intake, outputs, quiet } = await intakeBehind();
    const batches = [];
    for (let some = await rig.receive(intake.url); some.length > 0; some = await rig.receive(intake.url)) {
      batches.unshift(some);
    }
    for (const batch of batches) {
      expect(await rig.invoke(batch, rig.container.intake)).toEqual([]);
      await rig.acknowledge(batch, intake.url);
      outputs.push(...(await rig.after(SECOND)));
    }
    outputs.push(...(await quiet(4 * MINUTE)));
    expect(timed(outputs)).toEqual([...OVERHEATING, "720s m1 +offline=true"]);
  });

  test("gives the same when an event comes by another route meanwhile", async () => {
    const { rig, intake, outputs, quiet } = await intakeBehind(
      `${HEARTBEAT} input visit: boolean output noted rule note: if visit then noted`,
    );
    outputs.push(...(await rig.apply("m1", { set: { visit: true } })), ...(await intake.catchUp()));
    outputs.push(...(await quiet(4 * MINUTE)));
    expect(timed(outputs)).toEqual([...OVERHEATING, "600s m1 +noted=true", "720s m1 +offline=true"]);
  });

  test("gives the same for readings with no time of their own", async () => {
    const { intake, outputs, quiet } = await intakeBehind(HEARTBEAT, (second) => ({ set: reading(second).set }));
    outputs.push(...(await intake.catchUp()), ...(await quiet(MINUTE + 30 * SECOND)));
    expect(timed(outputs)).toEqual(OVERHEATING);
  });

  test("holds back the deadline of a site that the waiting readings report to", async () => {
    const { intake, outputs, quiet } = await intakeBehind(SITE, () => beat({ site: "s" }));
    outputs.push(...(await intake.catchUp()), ...(await quiet(6 * MINUTE)));
    expect(timed(outputs)).toEqual(["720s s +cut_off=true"]);
  });

  test("is not overtaken by a deploy that reevaluates", async () => {
    const { rig, intake, outputs, quiet } = await intakeBehind();
    await reevaluateSubjects(rig.service, await rig.publish(`${HEARTBEAT}rule cold: if heat < 0 then cold`));
    outputs.push(...(await quiet(10 * SECOND)), ...(await intake.catchUp()), ...(await quiet(MINUTE + 30 * SECOND)));
    expect(timed(outputs)).toEqual(OVERHEATING);
  });

  test("delays no event by another route for deadlines that are silent", async () => {
    const { rig, outputs } = await intakeBehind(
      `input heartbeat: boolean expires 2m input heat: number input visit: boolean rule note: if visit then noted`,
    );
    outputs.push(...(await rig.apply("m1", { set: { visit: true } })));
    expect(timed(outputs)).toEqual(["600s m1 +noted=true"]);
  });

  test("delays no event of a base that does not use time", async () => {
    const { intake } = await intakeBehind("input heat: number\nrule hot: if heat > 80 then hot", reading);
    expect(timed(await intake.catchUp())).toEqual(["300s m1 +hot=true", "330s m1 -hot=true"]);
  });

  test("of another tenant's own queue holds back no deadline", async () => {
    const rig = await startRig(HEARTBEAT, {}, { PONENS_SOURCES: JSON.stringify({ theirs: { tenant: "zeta" } }) });
    const { url } = await openIntake(rig, "theirs");
    await rig.sendText("{}", "", url);
    await rig.apply("m1", beat());
    expect(await briefs(rig.after(2 * MINUTE))).toEqual(["m1 +offline=true"]);
  });

  test("that the function may not look at holds back no deadline, and the log names the permission", async () => {
    const rig = await startRig(HEARTBEAT);
    await rig.apply("m1", beat());
    const denied = Object.assign(new Error("not allowed"), { name: "AccessDenied" });
    rig.container.around = (call) => (call.name.startsWith("GetQueueAttr") ? Promise.reject(denied) : passOn(call));
    expect(await briefs(rig.after(2 * MINUTE))).toEqual(["m1 +offline=true"]);
    expect(rig.log.join()).toContain("allow sqs:GetQueueAttributes");
  });
});

describe("a backlog on the facts queue", () => {
  async function factsBehind(rules: string, content: (second: number) => object) {
    const rig = await startRig(rules);
    const outputs = await rig.apply("m1", content(0));
    await every(rig, 10 * SECOND, 10 * MINUTE, async (second) => {
      await rig.send("m1", content(second));
      return runTimers(rig);
    });
    outputs.push(...(await rig.settle()), ...(await every(rig, 10 * SECOND, 4 * MINUTE, () => rig.settle())));
    return timed(outputs);
  }

  test("gives what punctual readings give", async () => {
    expect(await factsBehind(HEARTBEAT, reading)).toEqual([...OVERHEATING, "720s m1 +offline=true"]);
  });

  test("holds back the deadline of a site that the waiting readings report to", async () => {
    expect(await factsBehind(SITE, () => beat({ site: "s" }))).toEqual(["720s s +cut_off=true"]);
  });
});

describe("a batch that began on time but takes long", () => {
  test("holds back the deadline of a site that its readings report to", async () => {
    const rig = await startRig(SITE);
    const outputs = await rig.apply("m1", beat({ site: "s" }));
    rig.pass(110 * SECOND);
    await rig.send("m1", { events: Array(4).fill(beat()) });
    // Each event takes five seconds, so the site's wake-up comes before the batch commits.
    const apply = Subject.prototype.apply;
    const slowly = vi.spyOn(Subject.prototype, "apply").mockImplementation(function (this: Subject, ...given) {
      rig.pass(5 * SECOND);
      return apply.apply(this, given);
    });
    onTestFinished(() => slowly.mockRestore());
    const slow = rig.newContainer();
    slow.around = async (call) => {
      if (call.name === "PutItem") {
        slowly.mockRestore();
        outputs.push(...(await rig.settle()), ...(await rig.after(4 * SECOND)));
      }
      return call.send();
    };
    await rig.step(undefined, slow.infer);
    outputs.push(...(await every(rig, 10 * SECOND, 4 * MINUTE, () => rig.settle())));
    expect(timed(outputs)).toEqual(["230s s +cut_off=true"]);
  });
});

describe("a backlog on the timers queue", () => {
  test("loses no deadline that fell due before its subject's deletion", async () => {
    const rig = await startRig(HEARTBEAT);
    await rig.apply("m1", beat({ heat: 90 }));
    rig.pass(MINUTE);
    await deleteSubject(rig.service, await rig.active(), "m1");
    await rig.step();
    const outputs = await rig.after(5 * MINUTE);
    expect(timed(outputs)).toEqual(["20s m1 +overheating=true", "60s m1 -overheating=true"]);
  });

  test("of an hour is lengthened by a few copies of each wake-up, and each deadline then fires once", async () => {
    const rig = await startRig(HEARTBEAT);
    for (let n = 0; n < 20; n++) await rig.send(`m${n}`, beat());
    await rig.settle();
    rig.container.calls.length = 0;
    await every(rig, MINUTE, HOUR, async () => {
      await rig.container.timers({}, createContext("timers"));
      return [];
    });
    const copies = rig.container.calls.flatMap(({ name, input }) => (name.endsWith(" timers") ? input.Entries : []));
    expect(copies.length).toBeGreaterThanOrEqual(20);
    expect(copies.length).toBeLessThanOrEqual(4 * 20);
    const outputs = await rig.settle();
    expect(timed(outputs).sort()).toEqual(Array.from({ length: 20 }, (_, n) => `120s m${n} +offline=true`).sort());
  });
});

describe("a deploy that reevaluates", () => {
  const deploy = async (rig: Rig, rules: string) =>
    reevaluateSubjects(rig.service, await rig.publish(`${rules}input visit: boolean rule other: if visit then noted`));

  test("does not overtake an event that a lost invocation of intake has hidden", async () => {
    const rig = await startRig(HEARTBEAT);
    const intake = await openIntake(rig);
    await intake.send("m1", beat({ heat: 20 }));
    await intake.catchUp();
    rig.pass(10 * SECOND);
    await intake.send("m1", beat({ heat: 90 }));
    const hidden = await rig.receive(intake.url);
    rig.pass(10 * SECOND);
    await intake.send("m2", beat());
    await intake.catchUp();
    await deploy(rig, HEARTBEAT);
    const outputs = await rig.settle();
    await rig.invoke(hidden, rig.container.intake);
    await rig.acknowledge(hidden, intake.url);
    outputs.push(...(await every(rig, 10 * SECOND, MINUTE, () => rig.settle())));
    expect(timed(outputs)).toEqual(["30s m1 +overheating=true"]);
  });

  test("does not overtake what a sender has buffered while the timers queue was stalled", async () => {
    const rig = await startRig(SITE);
    const intake = await openIntake(rig);
    await rig.apply("m1", beat({ site: "s1" }));
    await rig.after(200 * SECOND);
    await intake.send("m1", beat());
    rig.pass(5 * MINUTE);
    await rig.step(intake.url, rig.container.intake);
    await rig.step();
    await deploy(rig, SITE);
    rig.pass(5 * MINUTE);
    const waiting = await rig.receive(rig.emulators.timersQueueUrl);
    for (const record of waiting.reverse()) await rig.invoke([record], rig.container.timers);
    await rig.acknowledge(waiting, rig.emulators.timersQueueUrl);
    const outputs = await every(rig, SECOND, MINUTE, () => rig.settle());
    expect(timed(outputs)).toEqual(["200s s1 -cut_off=true", "320s s1 +cut_off=true"]);
  });

  test("does not overtake what a sender has yet to send, just as a stalled facts queue moves again", async () => {
    const rig = await startRig(SITE);
    await rig.apply("m1", beat({ site: "s1" }));
    expect(timed(await rig.after(200 * SECOND))).toEqual(["120s s1 +cut_off=true"]);
    await rig.send("m1", beat());
    rig.pass(10 * MINUTE);
    await deploy(rig, SITE);
    await runTimers(rig);
    const outputs = await every(rig, SECOND, MINUTE, () => rig.settle());
    expect(timed(outputs)).toEqual(["200s s1 -cut_off=true", "320s s1 +cut_off=true"]);
  });
});

test("a wake-up that has waited long does not keep step with a device that reports every minute", async () => {
  const rig = await startRig(HEARTBEAT);
  const intake = await openIntake(rig);
  await rig.apply("m1", beat());
  await intake.send("m2", beat());
  await every(rig, 30 * SECOND, 8 * MINUTE, () => rig.settle());
  const held = rig.container.calls.filter(({ name }) => name === "SendMessageBatch timers").at(-1)?.input.Entries[0];
  expect(JSON.parse(held.MessageBody).holds).toBeGreaterThan(6);
  expect([2, 3, 5].filter((factor) => held.DelaySeconds % factor === 0)).toEqual([]);
});
