/** IoT Core's limits on a topic. The construct checks a template with them, and the sender each filled topic. */

const TOPIC_BYTES: number = 256;
const TOPIC_LEVELS: number = 8;
/** This prefix sends a message straight to a rule, and does not count towards the limits. */
const BASIC_INGEST: RegExp = /^\$aws\/rules\/[^/]+\/?/;

/** Returns why IoT Core would refuse the topic, without quoting it. */
export function iotTopicProblem(topic: string): string | undefined {
  if (topic === "") return "is empty";
  if (/[+#\p{Cc}]/u.test(topic)) return "has +, # or a control character, which a published topic cannot have";
  if (topic.startsWith("$") && !topic.startsWith("$aws/")) return "begins with $, which only AWS's own $aws/ may";
  const counted = topic.replace(BASIC_INGEST, "");
  const levels = counted.split("/").length;
  if (levels > TOPIC_LEVELS) return `has ${levels} levels, and IoT Core takes ${TOPIC_LEVELS}`;
  const bytes = Buffer.byteLength(counted);
  return bytes > TOPIC_BYTES ? `has ${bytes} bytes, and IoT Core takes ${TOPIC_BYTES}` : undefined;
}
