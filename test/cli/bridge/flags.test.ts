import { expect, test } from "vitest";
import { findBroker } from "../../../cli/bridge/broker.ts";
import { levelsOf, matches } from "../../../cli/bridge/topics.ts";
import { ponens } from "../ponens.ts";

const BROKER = "--mqtt mqtt://127.0.0.1";
const READING = `${BROKER} --topic plant/+/telemetry --subject-level 2`;

test.each([
  ["--topic a --subject id", "with --mqtt or PONENS_MQTT_URL"],
  ["--mqtt 127.0.0.1:1883", "must be like mqtt://HOST:1883"],
  ["--mqtt mqtt://me:123/secret@127.0.0.1", "in PONENS_MQTT_PASSWORD"],
  ["--mqtt http://me:secret@127.0.0.1", "must be like"],
  [BROKER, "give --topic"],
  [`${BROKER} --topic plant/+`, "say what names the subject"],
  [`${BROKER} --topic plant/+ --subject-level 3`, "has no level 3"],
  [`${BROKER} --topic plant/+ --subject-level 0`, "1 or more"],
  [`${BROKER} --topic plant/#/a --subject id`, "# must be the last level"],
  [`${BROKER} --topic plant/press+ --subject id`, "a whole level"],
  [`${READING} --subject id`, "cannot be used with"],
  [`${READING} --ca ca.pem`, "mqtts://"],
  [`${READING} --on hot`, "need --publish"],
  [`${READING} --publish plant/+/changes`, "write {subject} for a level"],
  [`${READING} --publish plant/{subject}/telemetry`, "would come back as readings"],
  [`${READING} --topic # --publish alerts`, "would come back as readings"],
  [`${READING} --publish alerts/{subjet}`, 'did you mean "subject"?'],
  [`${READING} --publish alerts --body {text}`, "--body must be JSON"],
  [READING, "--url or PONENS_URL"],
])("ponens bridge %s is a usage error", async (line, message) => {
  const { code, stderr } = await ponens(["bridge", ...line.split(" ")]);
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(stderr).not.toContain("secret");
});

test.each([
  ["mqtt://me:100%@127.0.0.1", "mqtt://127.0.0.1:1883", { username: "me", password: "100%" }],
  ["ssl://[::1]", "mqtts://[::1]:8883", { protocol: "mqtts", hostname: "::1" }],
  ["wss://127.0.0.1/mqtt?token=a@b", "wss://127.0.0.1:443", { path: "/mqtt?token=a@b" }],
])("the broker %s is printed as %s", (mqtt, label, options) => {
  expect(findBroker({ mqtt }, {})).toMatchObject({ label, options });
});

test.each([
  ["a/+/c", "a/b/c", true],
  ["a/+/c", "a//c", true],
  ["a/+", "a", false],
  ["a/+", "a/b/c", false],
  ["a/#", "a", true],
  ["#", "$SYS/load", false],
  ["$share/group/a/+", "a/b", true],
])("the filter %s matches %s: %s", (filter, topic, expected) => {
  expect(matches(levelsOf(filter), topic.split("/"))).toBe(expected);
});
