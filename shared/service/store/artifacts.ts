/**
 * Serializes an artifact: one line of JSON for everything except the rules, then one line for each rule. The rules are
 * most of it and are JSON text already, so a cold start only splits lines, which is far quicker than parsing.
 */
import type { Artifact } from "../../compiler/artifact.ts";

export function artifactText({ rules, ...summary }: Artifact): string {
  return [JSON.stringify(summary), ...rules].join("\n");
}

/** It also takes a whole artifact as one line of JSON. */
export function readArtifactText(text: string): Artifact {
  const [summary = "", ...rules]: string[] = text.split("\n");
  return { rules, ...JSON.parse(summary) };
}
