/** A bounded load on the local stack, with its data on disk. The producer and the consumer share its process. */
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { startLocalStack } from "../../../infra/local/stack.ts";
import { enqueueEvents, type SubjectEvent } from "../../../shared/service/queue/enqueue.ts";
import { readSubject } from "../../../shared/service/subjects.ts";
import { percentile, publish, take } from "./workload.ts";

const SUBJECTS = 1000;
const ROUNDS = 10;
const PER_MESSAGE = 10;
const EVENTS = SUBJECTS * ROUNDS * PER_MESSAGE;
/** Each call sends ten subjects' messages, and the last of them ends in an event with an output, which is timed. */
const PER_CALL = 10;
const CALLS_IN_FLIGHT = 4;
const PATIENCE_MS = 120_000;

const RULES = `
input total: number
input heat: number
event tick(n: number, probe: number)
output hot
rule start priority 2: if not known(total) then set total = 0
rule add priority 1: if tick(n = ?n) then set total = total + ?n
rule answer: if tick(probe = ?p) and ?p >= 0 then emit answer(probe = ?p, total = total)
rule hot: if heat > 80 then hot
`;

export async function measureLoad(dataDir: string): Promise<void> {
  const stack = await startLocalStack({ dataDir });
  try {
    const { service, active } = await publish(stack, "plant", RULES);
    const sentAt = new Map<number, number>();
    const latencies: number[] = [];
    const calls = EVENTS / PER_MESSAGE / PER_CALL;
    const [began, cpuBefore] = [performance.now(), process.cpuUsage()];
    for (let probe = 0; latencies.length < calls; ) {
      for (; probe < calls && sentAt.size < CALLS_IN_FLIGHT; probe++) {
        sentAt.set(probe, performance.now());
        await enqueueEvents(stack.sqs, stack.factsQueueUrl, active, eventsOf(probe));
      }
      for (const { Body = "" } of await take(stack, stack.outputsQueueUrl, 10, 1)) {
        const { fields } = JSON.parse(Body).change.emitted[0];
        assert.equal(fields.total, (Math.floor((fields.probe * PER_CALL) / SUBJECTS) + 1) * PER_MESSAGE);
        latencies.push(performance.now() - (sentAt.get(fields.probe) as number));
        assert(sentAt.delete(fields.probe), "an output came twice");
      }
      assert(performance.now() - Math.min(...sentAt.values()) < PATIENCE_MS, "an output never came");
    }
    const seconds = (performance.now() - began) / 1000;
    const { user, system } = process.cpuUsage(cpuBefore);

    const until = performance.now() + PATIENCE_MS;
    for (let n = 0; n < SUBJECTS; ) {
      const stored = await readSubject(service, { ...active, subject: `s${n}` });
      const facts = stored === undefined ? [] : active.rules.restoreSubject(stored.saved).facts();
      if (facts.some((fact) => "attribute" in fact && fact.attribute === "total" && fact.value === EVENTS / SUBJECTS))
        n++;
      else if (performance.now() < until) await sleep(100);
      else assert.fail(`subject s${n} has the wrong count`);
    }
    assert.deepEqual(await take(stack, stack.deadLetterQueueUrl), []);

    const [p50, p99] = [0.5, 0.99].map((share) => Math.round(percentile(latencies, share)));
    console.log(
      `${EVENTS} events over ${SUBJECTS} subjects, ${PER_MESSAGE} to a message: none lost, none counted twice`,
    );
    console.log(
      `  ${Math.round(EVENTS / seconds)} events a second (${seconds.toFixed(1)} s, ${((user + system) / 1e6).toFixed(1)} s of CPU)`,
    );
    console.log(`  send to output, ${CALLS_IN_FLIGHT * PER_CALL} messages in flight: p50 ${p50} ms, p99 ${p99} ms`);
  } finally {
    await stack.stop();
  }
}

function eventsOf(probe: number): SubjectEvent[] {
  const count = PER_CALL * PER_MESSAGE;
  return Array.from({ length: count }, (_, at) => ({
    subject: `s${(probe * PER_CALL + Math.floor(at / PER_MESSAGE)) % SUBJECTS}`,
    event: {
      id: `${probe}-${at}`,
      set: { heat: (probe + at) % 80 },
      assert: [{ fact: "tick", slots: { n: 1, probe: at === count - 1 ? probe : -1 } }],
    },
  }));
}
