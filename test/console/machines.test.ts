import { expect, test } from "vitest";
import type { Rectangle } from "../../console/map/layout.ts";
import { layOutMachine } from "../../console/map/machines/layout.ts";
import { sourceOf } from "../../console/map/machines/source.ts";
import { type Machine, surveyMachines } from "../../console/map/machines/survey.ts";
import { compile } from "../../shared/index.ts";
import { exampleText, LONG_MACHINE } from "./machines.ts";

const machineIn = (rules: string) => surveyMachines(compile(rules).program)[0] as Machine;

const contains = ({ left, top, width, height }: Rectangle, [x = 0, y = 0]: number[], margin: number) =>
  x > left - margin && x < left + width + margin && y > top - margin && y < top + height + margin;

const overlap = (a: Rectangle, b: Rectangle) =>
  a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;

test.each([
  ["an alarm with a self-loop", exampleText("alarm/alarm")],
  ...["isa-alarm", "simple-alarm", "motor", "heartbeat"].map((name) => [
    name,
    exampleText(`iot-events/${name}/${name}`),
  ]),
  ["30 states", LONG_MACHINE],
  ["parallel transitions", "machine m starts a: from a to b after 1s from a to b after 2s from c, c to c from b to a"],
])("in %s, no box covers another, and each transition has an arrow that ends at its state", (_, rules) => {
  const machine = machineIn(rules as string);
  const { states, labels, arrows } = layOutMachine(machine);
  const boxes = [...states, ...labels];
  expect(boxes.filter((box, index) => boxes.slice(0, index).some((other) => overlap(box, other)))).toEqual([]);
  const pointsOf = (path: string) =>
    [...path.matchAll(/([\d.]+) ([\d.]+)/g)].map((match) => match.slice(1).map(Number));
  for (const { rule, to } of machine.transitions) {
    const ends = arrows.filter((arrow) => arrow.rule === rule && arrow.head).map(({ path }) => pointsOf(path).at(-1));
    const reached = states.filter((state) => ends.some((end = []) => contains(state, end, 1)));
    expect(reached.map(({ name }) => name)).toEqual([to]);
  }
  const points = arrows.flatMap(({ path }) => pointsOf(path));
  expect(points.filter((point) => boxes.some((box) => contains(box, point, -1)))).toEqual([]);
});

test("a label has the timer, the conditions and the actions, and says if it leaves any state", () => {
  const machine = machineIn(`input bar: number
    machine m starts a:
      from a to a after 15m if bar > 8 then emit page(level = 2)
      from any to b if bar < 1 or bar > 1000 and bar != 2000`);
  expect(layOutMachine(machine).labels).toMatchObject([
    { origin: undefined, trigger: ["after 15m if bar > 8"], effect: ["then emit page(level = 2)"] },
    { origin: "from any state", trigger: ["if bar < 1 or bar > 1000", "and bar != 2000"], effect: [] },
  ]);
});

test("a transition's source is its lines as they are written, unless it does not begin a line", () => {
  const written = ["from b to a after 90m # too long\nthen emit late()", "from a to a after 1h\n  then emit again()"];
  const lines = ["machine m starts a: from a to b", written[0], "", "# Once more.", written[1], "", "output m"];
  const text = lines.join("\n").replaceAll("\n", "\r\n  ");
  const sources = machineIn(text).transitions.map((transition) => sourceOf([{ file: "m.rules", text }], transition));
  expect(sources).toEqual([undefined, ...written]);
});
