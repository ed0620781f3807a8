/** MQTT topics and topic filters. */

const TOPIC_BYTES: number = 65_535;
/** Brokers close the connection of a client whose topic has one of these. */
const FORBIDDEN: RegExp = /[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u;
const SHARED: RegExp = /^\$(?:share\/[^/]+|queue)\//;

/** The levels that a filter matches topics against. Those that name the group of a shared subscription are left out. */
export function levelsOf(filter: string): string[] {
  return filter.replace(SHARED, "").split("/");
}

export function matches(filter: readonly string[], topic: readonly string[]): boolean {
  if (topic[0]?.startsWith("$") && (filter[0] === "+" || filter[0] === "#")) return false;
  for (const [index, level] of filter.entries()) {
    if (level === "#") return true;
    if (index === topic.length || (level !== "+" && level !== topic[index])) return false;
  }
  return filter.length === topic.length;
}

/** Why nobody can subscribe to this filter, if there is a reason. */
export function filterProblem(filter: string): string | undefined {
  const levels = levelsOf(filter);
  if (levels.some((level) => level.length > 1 && /[+#]/.test(level))) return "+ and # must each be a whole level";
  return levels.slice(0, -1).includes("#") ? "# must be the last level" : textProblem(filter);
}

/** Why nobody can publish to this topic, if there is a reason. */
export function topicProblem(topic: string): string | undefined {
  return /[+#]/.test(topic) ? "a topic to publish to cannot hold + or #" : textProblem(topic);
}

function textProblem(text: string): string | undefined {
  if (text === "") return "it is empty";
  if (FORBIDDEN.test(text)) return "it holds a character that MQTT forbids";
  return Buffer.byteLength(text) > TOPIC_BYTES ? "it is longer than 65,535 bytes" : undefined;
}
