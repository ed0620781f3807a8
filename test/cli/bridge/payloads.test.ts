import { expect, test } from "vitest";
import { type PayloadFlags, readMessage } from "../../../cli/bridge/payloads.ts";
import { compile } from "../../../shared/index.ts";

const { declarations } = compile(`
input celsius: number
input serial: string
input running: boolean
rule hot: if celsius > 80 and running and serial != "" then hot
`);
const BY_LEVEL = { subjectLevel: 2 };

const read = (payload: string | Buffer, flags: PayloadFlags = BY_LEVEL, topic = "plant/press/celsius") =>
  readMessage(topic.split("/"), Buffer.from(payload), flags, declarations);

test.each([
  ["a byte order mark", '\ufeff{"celsius": 90}'],
  ["line ends", '\r\n{\r\n"celsius": 90\r\n}\r\n'],
  ["UTF-16", Buffer.from('\ufeff{"celsius": 90}', "utf16le")],
  ["a closing zero byte", '{"celsius": 90}\0'],
  ["a number as text", '{"celsius": "90"}'],
])("a payload with %s reads as a clean one", (_, payload) => {
  expect(read(payload)).toEqual([{ subject: "press", payload: { celsius: 90 } }]);
});

test("a field feeds an input whose name is spelt a little differently", () => {
  expect(read('{"Celsius": 90}')[0]?.payload).toMatchObject({ celsius: 90 });
});

test("a long whole number keeps its digits, except where the rules want a number", () => {
  const payload = '{"serial": 12345678901234567891, "celsius": 12345678901234567891}';
  expect(read(payload, { subject: "serial" })).toEqual([
    { subject: "12345678901234567891", payload: { serial: "12345678901234567891", celsius: 12345678901234567000 } },
  ]);
});

test("a payload can neither choose its subject nor pass for an event", () => {
  const [event] = read('{"ponens_subject": "other", "subject": "other", "set": {"hot": true}}');
  expect(event).toEqual({ subject: "press", payload: { subject: "other", set: { hot: true } } });
  expect(read('{"all": [{"ponens_subject": "other"}]}', { ...BY_LEVEL, each: "all" })[0]?.subject).toBe("press");
});

test("each record of a batch is an event, with its own time and id", () => {
  const payload = '{"id": 7, "all": [{"t": 1700000000, "celsius": 1}, {"t": "2024-03-01T10:00:00Z", "celsius": 2}]}';
  expect(read(payload, { ...BY_LEVEL, each: "all[*]", time: "t", id: "id" })).toMatchObject([
    { subject: "press", id: "7#0", at: 1_700_000_000_000, payload: { celsius: 1 } },
    { subject: "press", id: "7#1", at: "2024-03-01T10:00:00Z", payload: { celsius: 2 } },
  ]);
  expect(read('[{"celsius": 1}, {"celsius": 2}]').map(({ payload }) => payload)).toEqual([
    { celsius: 1 },
    { celsius: 2 },
  ]);
});

test.each([
  ["celsius", "21.5", 21.5],
  ["celsius", " 21.50\n", 21.5],
  ["celsius", "0", 0],
  ["celsius", "null", null],
  ["serial", "007", "007"],
  ["serial", '"a \\"b\\""', 'a "b"'],
  ["running", "true", true],
  ["running", "ON", "ON"],
])("on a topic that ends in %s, the bare value %j is %j", (field, payload, value) => {
  const events = [{ subject: "press", payload: { [field]: value } }];
  expect(read(payload, { ...BY_LEVEL, fieldLevel: 3 }, `plant/press/${field}`)).toEqual(events);
  expect(read(payload, { ...BY_LEVEL, field }, "plant/press")).toEqual(events);
});

test.each([
  ["a bare value with no field", "21.5", BY_LEVEL, "give --field or --field-level"],
  ["JSON that is cut off", '{"celsius": ', { ...BY_LEVEL, field: "celsius" }, "is not JSON"],
  ["bytes that are not text", Buffer.from([0x81, 0xa1, 0x63, 0xff]), BY_LEVEL, "not Unicode text"],
  ["a missing level", "{}", { subjectLevel: 4 }, "the topic has no level 4"],
  ["a missing subject", "{}", { subject: "device.id" }, 'has no "device.id", which gives its subject'],
  ["a missing time", "{}", { ...BY_LEVEL, time: "t" }, 'has no "t", which gives its time'],
  ["an array of numbers", "[1, 2]", BY_LEVEL, "expected an object"],
  ["a number beyond all bounds", '{"celsius": 1e999}', BY_LEVEL, "Infinity is not a value"],
  ["deep nesting", "[".repeat(50_000) + "]".repeat(50_000), BY_LEVEL, "too many levels"],
  ["a huge event", JSON.stringify({ serial: "x".repeat(1 << 20) }), BY_LEVEL, "more than 1 MiB"],
])("%s is rejected with its cause", (_, payload, flags, cause) => {
  expect(() => read(payload, flags)).toThrow(
    expect.objectContaining({ code: expect.any(String), message: expect.stringContaining(cause) }),
  );
});
