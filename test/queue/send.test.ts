import { SendMessageBatchCommand, type SendMessageBatchCommandInput, SQSClient } from "@aws-sdk/client-sqs";
import { mockClient } from "aws-sdk-client-mock";
import { expect, test } from "vitest";
import { groupId } from "../../shared/service/queue/address.ts";
import { PACK_BYTES, packEvents } from "../../shared/service/queue/enqueue.ts";
import { MESSAGE_BYTES, SendError, sendMessages } from "../../shared/service/queue/send.ts";

/** A queue that refuses the entries that `refuses` picks, and lists the bodies of each call that it took. */
function queue(refuses: (body: string) => boolean = () => false) {
  const credentials = { accessKeyId: "local", secretAccessKey: "local" };
  const sqs = new SQSClient({ endpoint: "http://127.0.0.1:1", region: "us-east-1", credentials });
  const calls: string[][] = [];
  mockClient(sqs)
    .on(SendMessageBatchCommand)
    .callsFake(({ Entries = [] }: SendMessageBatchCommandInput) => {
      const Successful = Entries.filter(({ MessageBody = "" }) => !refuses(MessageBody));
      calls.push(Successful.map(({ MessageBody = "" }) => MessageBody));
      const Failed = Entries.filter((entry) => !Successful.includes(entry)).map(({ Id }) => ({ Id, Code: "Busy" }));
      return { Successful, Failed };
    });
  return { sqs, calls };
}

const messages = (...bodies: string[]) => bodies.map((body) => ({ body, group: body[0] }));

test("a refused entry is sent again before the next of its group", async () => {
  let refusals = 2;
  const { sqs, calls } = queue((body) => body === "a1" && refusals-- > 0);
  await sendMessages(sqs, "url", messages("a1", "a2", "b1", "b2"));
  expect(calls).toEqual([["b1"], [], ["a1"], ["a2", "b2"]]);
});

test("when an entry is refused for good, the error lists it and all that waited behind it", async () => {
  const { sqs } = queue((body) => body === "a1");
  const error = await sendMessages(sqs, "url", messages("a1", "a2", "b1")).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SendError);
  expect(error.message).toMatch(/Busy/);
  expect([...error.unsent]).toEqual(messages("a1", "a2"));
});

test("a call holds at most ten messages and 1 MiB", async () => {
  const { sqs, calls } = queue();
  await sendMessages(sqs, "url", messages(..."abcdefghijk"));
  await sendMessages(sqs, "url", messages(...[..."abc"].map((letter) => letter.repeat(MESSAGE_BYTES / 2))));
  expect(calls.map(({ length }) => length)).toEqual([10, 1, 2, 1]);
});

test("a subject's events share few messages, in order, within the limits of count and size", () => {
  const base = { tenant: "acme", base: "plant" };
  const small = Array.from({ length: 1002 }, (_, n) => ({ subject: n === 7 ? "b" : "a", event: { set: { n } } }));
  const packed = packEvents(base, small);
  expect(packed.map(({ subject, indexes }) => `${subject} ${indexes.length}`)).toEqual([
    "a 500",
    "a 500",
    "a 1",
    "b 1",
  ]);
  expect(packed.slice(0, 3).flatMap(({ message }) => JSON.parse(message.body).events)).toEqual(
    small.filter(({ subject }) => subject === "a").map(({ event }) => event),
  );
  const sized = (bytes: number) => ({ subject: "a", event: { set: { text: "x".repeat(bytes) } } });
  expect(packEvents(base, Array(3).fill(sized(PACK_BYTES / 2 - 100)))).toHaveLength(2);
  expect(() => packEvents(base, [sized(1), sized(MESSAGE_BYTES)])).toThrow(/event 2 is larger than an SQS message/);
});

test("a group id is plain where SQS takes that, and else a hash", () => {
  const group = (subject: string) => groupId({ tenant: "t", base: "b", subject });
  expect(group("x".repeat(124))).toBe(`t/b/${"x".repeat(124)}`);
  for (const subject of ["x".repeat(125), "a b", "é"]) expect(group(subject)).toMatch(/^[0-9a-f]{64}$/);
});
