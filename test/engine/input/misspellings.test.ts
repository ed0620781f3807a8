import { expect, test } from "vitest";
import { compile, type Event } from "../../../shared/index.ts";

const base = compile(`
  input celsius: number
  input rpm: number
  input rate: number
  input accel_x: number
  input probe1: number
  input door_open: boolean from "door.open"
  fact item(sku: string) from "items[*]"
  event knock(force: number) from "$"
  rule hot: if celsius > 80 then hot
`);
const noticesOf = (event: Event) => base.createSubject("s").update(event).notices;

test.each([
  ["celcius", "celsius"],
  ["celsiu", "celsius"],
  ["Celsius", "celsius"],
  ["rmp", "rpm"],
  ["doorOpen", "door_open"],
  ["item", "items"],
  ["froce", "force"],
])("the misspelt field %s gets a notice, also beside a right one", (field, meant) => {
  expect(noticesOf({ set: { probe1: 1, [field]: 5 } })).toEqual([
    { code: "misspelt-field", message: `"${field}" was ignored: did you mean "${meant}"?` },
  ]);
});

test("a misspelt field that stands alone gets the notice unfed, with the name that was meant", () => {
  expect(noticesOf({ set: { celcius: 5 } })).toEqual([
    { code: "unfed", message: expect.stringContaining('"celcius"; did you mean "celsius"?') },
  ]);
});

test.each<[string, Event]>([
  ["is like no input", { set: { rpm: 1, firmware: 3 } }],
  ["is another word", { set: { rpm: 1, date: "today" } }],
  ["differs by a digit", { set: { rpm: 1, probe2: 3 } }],
  ["stands beside the input that it is like", { set: { accel_x: 1, accel_y: 2 } }],
  ["is undefined", { set: { rpm: 1, celcius: undefined } }],
  ["is in a payload", { payload: { rpm: 1, celcius: 5 } }],
])("an extra field that %s gets no notice", (_, event) => {
  expect(noticesOf(event)).toBeUndefined();
});
