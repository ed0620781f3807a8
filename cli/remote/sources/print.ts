/** Prints sources for people. */
import type { SourceInfo } from "../../../client/sources.ts";
import type { Terminal } from "../../output/terminal.ts";
import { printTable } from "../table.ts";

export function printSources(terminal: Terminal, sources: SourceInfo[]): void {
  const rows = sources.map(({ name, verify, accepted, refused, lastVerifiedAt = "never", url }) => [
    name,
    verify,
    String(accepted),
    String(refused),
    lastVerifiedAt,
    url,
  ]);
  printTable(terminal, ["name", "verify", "accepted", "refused", "last called", "url"], rows);
}

export function printSource(terminal: Terminal, source: SourceInfo): void {
  const { lastAccepted, lastRefused, oldSecretUntil } = source;
  const lines = {
    url: source.url,
    verify: source.verify,
    subject: describePaths(source.subject),
    time: describePaths(source.time),
    id: source.dropEqualBodies ? "a hash of the body" : describePaths(source.id),
    each: source.each,
    headers: source.headers?.join(", "),
    "token header": source.tokenHeader,
    "old secret": oldSecretUntil && `accepted until ${oldSecretUntil}`,
    events: `${source.accepted} accepted, ${source.refused} refused`,
    repeats: `${source.duplicates} dropped`,
    "last called": source.lastVerifiedAt ?? "never with a right signature or token",
    "last accepted": lastAccepted && describeDelivery(lastAccepted),
    "last refused": lastRefused && `${describeDelivery(lastRefused)}: ${lastRefused.message ?? lastRefused.code}`,
  };
  const rows = Object.entries(lines).flatMap(([label, text]) => (text ? [[label, text]] : []));
  printTable(terminal, ["source", source.name], rows);
}

function describePaths(paths: string | string[] = []): string {
  return [paths].flat().join(", or else ");
}

function describeDelivery({ at, kind, id }: NonNullable<SourceInfo["lastAccepted"]>): string {
  return [at, kind, id].filter(Boolean).join(" ");
}
