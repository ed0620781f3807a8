/** A webhook's settings as the text of a form's fields, and back. */
import type { DestinationInfo, WebhookSettings } from "../../client/destinations.ts";
import { quote } from "../../shared/core/phrases.ts";

/** `stored` means that the service has a value under this name, which an empty field keeps. */
export type HeaderDraft = { name: string; value: string; stored: boolean };

export type WebhookDraft = {
  name: string;
  url: string;
  on: string;
  headers: HeaderDraft[];
  body: string;
  escape: "" | "slack" | "none";
  secret: string;
};

export function draftOf(before: DestinationInfo | undefined): WebhookDraft {
  return {
    name: before?.name ?? "",
    url: before?.url ?? "",
    on: before?.on?.join(", ") ?? "",
    headers: before?.headers?.map((name) => ({ name, value: "", stored: true })) ?? [],
    body: before?.body === undefined ? "" : JSON.stringify(before.body, null, 2),
    escape: before?.escape ?? "",
    secret: "",
  };
}

/** An error begins with the name of its field, as the service's do. */
export function settingsOf(draft: WebhookDraft, before: DestinationInfo | undefined): WebhookSettings {
  // A name may have a comma in it, so a filter that was not edited is not split again.
  const on =
    draft.on === before?.on?.join(", ") ? before.on : draft.on.split(",").flatMap((entry) => entry.trim() || []);
  return {
    url: draft.url.trim(),
    on: on.length === 0 ? undefined : on,
    headers: headersOf(draft.headers),
    body: bodyOf(draft.body),
    escape: draft.escape || undefined,
    secret: draft.secret.trim() || undefined,
  };
}

function headersOf(drafts: HeaderDraft[]): WebhookSettings["headers"] {
  const headers = new Map<string, string | null>();
  for (const { name: typed, value, stored } of drafts) {
    const name = typed.trim();
    if (name === "" && value === "") continue;
    if (headers.has(name)) throw new Error(`headers: ${quote(name)} is given twice; keep one`);
    headers.set(name, stored && value === "" ? null : value.trim());
  }
  return headers.size === 0 ? undefined : Object.fromEntries(headers);
}

function bodyOf(text: string): unknown {
  try {
    return text.trim() === "" ? undefined : JSON.parse(text);
  } catch (error) {
    throw new Error(`body: is not JSON (${(error as Error).message}); write it like {"text": "{summary}"}`);
  }
}
