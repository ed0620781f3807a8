/** The examples in examples/iot-events, against the detector models that they were written from. */
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { nameOf } from "../../shared/core/facts.ts";
import { compile, Network } from "../../shared/index.ts";
import { Detector, type Model } from "./detector.ts";
import { datasetPath } from "./folder.ts";

const START = Date.UTC(2026, 0, 1);
const { constantFrom, record } = fc;

/** A message has any of these groups of fields. */
const someOf = (...parts: fc.Arbitrary<object>[]) =>
  fc.tuple(...parts.map((part) => fc.option(part, { freq: 2 }))).map((chosen) => Object.assign({}, ...chosen));

const ISA_COMMANDS = "acknowledge reset shelve unshelve remove add suppressed unsuppressed".split(" ");

const EXAMPLES = [
  {
    name: "motor",
    message: record({ sensorData: record({ pressure: constantFrom(60, 70, 71) }) }),
    topics: { pressure_high: "underPressureAction", pressure_cleared: "pressureClearedAction" },
  },
  { name: "heartbeat", message: record({ value: constantFrom(0, 1, 2, 3) }), topics: { offline: "sns-topic-arn" } },
  {
    name: "simple-alarm",
    message: someOf(
      record({ value: constantFrom(5, 10, 15, 25) }),
      record({ threshold: constantFrom(10, 20) }),
      record({ command: constantFrom("acknowledge", "reset", "dnd") }),
    ),
    topics: { notification: "alarmNotification", escalation: "escalatedAlarmNotification" },
  },
  {
    name: "isa-alarm",
    message: someOf(
      record({ value: constantFrom(5, 10, 15, 20, 25) }),
      record({ lower_threshold: constantFrom(0, 10), higher_threshold: constantFrom(20, 30) }),
      record({ command: constantFrom(...ISA_COMMANDS, "acknowledge", "acknowledge") }),
    ),
    topics: {},
  },
];

describe.each(EXAMPLES)("the model $name", ({ name, message, topics }) => {
  const read = (): Model =>
    JSON.parse(readFileSync(datasetPath(`iot-events/${name}.model.json`), "utf8")).detectorModelDefinition;
  const base = compile(readFileSync(`examples/iot-events/${name}/${name}.rules`, "utf8"));
  const machine = base.declarations.attributes.find(({ starts }) => starts !== undefined);

  test("has the example's states", () => {
    const { initialStateName, states } = read();
    expect(machine?.starts).toBe(initialStateName);
    expect(machine?.values?.toSorted()).toEqual(states.map(({ stateName }) => stateName).sort());
  });

  test("is in the example's state and sends the same, after each message of streams that take every transition", () => {
    const model = read();
    const taken = new Set<unknown>();
    const step = fc.tuple(
      constantFrom(1, 1, 1, 7, 7, 29, 60, 120, 300),
      message as fc.Arbitrary<Record<string, unknown>>,
    );
    for (const stream of fc.sample(fc.noBias(fc.array(step, { minLength: 40, maxLength: 40 })), {
      seed: 1,
      numRuns: 250,
    })) {
      const detector = new Detector(model);
      const network = new Network(base);
      const [ours, theirs]: [string[], string[]] = [[], []];
      let seconds = 0;
      for (const [gap, payload] of stream) {
        seconds += gap;
        detector.receive(seconds, payload);
        const emitted = network.apply("s", { at: START + seconds * 1000, payload }).flatMap((outcome) => {
          if (outcome.type === "rejected") throw outcome.error;
          return outcome.change.emitted.map((event) => (topics as Record<string, string>)[event.name]);
        });
        const state = network
          .subject("s")
          .facts()
          .find((fact) => nameOf(fact) === machine?.name);
        const given = `${seconds} ${JSON.stringify(payload)}`;
        ours.push(`${given} ${state && "value" in state && state.value} ${emitted}`);
        theirs.push(`${given} ${detector.state?.stateName} ${detector.topics.splice(0)}`);
      }
      expect(ours).toEqual(theirs);
      for (const transition of detector.taken) taken.add(transition);
    }
    const all = model.states.flatMap(({ onInput }) => onInput?.transitionEvents ?? []);
    expect(all.filter((transition) => !taken.has(transition))).toEqual([]);
  });
});
