/** A source's settings as the text of a form's fields, and back. */
import type { SourceChange, SourceInfo } from "../../client/sources.ts";
import { linesOf } from "../parts/settings/page.tsx";

export const TEXT_FIELDS = ["name", "secret", "subject", "time", "id", "each", "headers", "tokenHeader"] as const;

export type SourceDraft = Record<(typeof TEXT_FIELDS)[number], string> & {
  verify: SourceChange["verify"];
  dropEqualBodies: boolean;
};

export function draftOf(before: SourceInfo | undefined): SourceDraft {
  const lines = (paths: string | string[] = []): string => [paths].flat().join("\n");
  return {
    name: before?.name ?? "",
    verify: before?.verify ?? "stripe",
    secret: "",
    subject: lines(before?.subject),
    time: lines(before?.time),
    id: lines(before?.id),
    each: before?.each ?? "",
    headers: before?.headers?.join(", ") ?? "",
    tokenHeader: before?.tokenHeader ?? "",
    dropEqualBodies: before?.dropEqualBodies ?? false,
  };
}

export function changeOf(draft: SourceDraft): SourceChange {
  const paths = (text: string): string | string[] | undefined => {
    const lines = linesOf(text);
    return lines?.length === 1 ? lines[0] : lines;
  };
  return {
    verify: draft.verify,
    secret: draft.secret.trim() || undefined,
    subject: paths(draft.subject) ?? "",
    time: paths(draft.time),
    id: paths(draft.id),
    each: draft.each.trim() || undefined,
    headers: draft.headers.match(/[^\s,]+/g) ?? undefined,
    tokenHeader: (draft.verify === "token" && draft.tokenHeader.trim()) || undefined,
    dropEqualBodies: draft.dropEqualBodies || undefined,
  };
}

/** A `PUT` replaces every setting, so a change of the secret alone repeats the others. */
export function settingsOf({
  verify,
  subject,
  time,
  id,
  each,
  headers,
  tokenHeader,
  dropEqualBodies,
}: SourceInfo): SourceChange {
  return { verify, subject, time, id, each, headers, tokenHeader, dropEqualBodies };
}
