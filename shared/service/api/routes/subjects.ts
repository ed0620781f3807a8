/** Routes for stored subjects: their state, their history, and goals about them. */

import { formatTime } from "../../../core/time.ts";
import type { RuleBase } from "../../../engine/rule-base.ts";
import type { Subject } from "../../../engine/subject.ts";
import type { Fact } from "../../../engine/types.ts";
import { readHistory } from "../../history.ts";
import { listHolders } from "../../holders.ts";
import type { PageOptions } from "../../pages.ts";
import { type Restored, restoreAt } from "../../past/ask.ts";
import { readWhen } from "../../past/times.ts";
import type { BaseName } from "../../store/pointers.ts";
import { listSubjects, restoreAtPresent, type StoredSubject } from "../../subjects.ts";
import { deleteSubject } from "../../submit.ts";
import { isUnder } from "../../versions.ts";
import { answerSchema, type ServiceAnswer } from "../answer-schema.ts";
import { type ListName, openCursor, sealCursor } from "../cursors.ts";
import { asGoal, readWanted } from "../goals.ts";
import { type HttpRequest, waitingTime } from "../http.ts";
import { type FoundBase, findBase, findPast, findSubject, loadDeclared, loadVersion, subjectOf } from "../lookups.ts";
import { Refusal } from "../problems.ts";
import { askSchema, historyQuery, subjectQuery, subjectsQuery } from "../requests.ts";
import {
  deletionSchema,
  historySchema,
  type SubjectList,
  type SubjectState,
  subjectSchema,
  subjectsSchema,
} from "../responses.ts";
import { type Api, BASE, defineRoute, type Route } from "../route.ts";

const SUBJECT = `${BASE}/subjects/{subject}` as const;

/** What `subject()` returns when a goal is asked with supposed facts only, and no stored subject. */
const SUPPOSED_SUBJECT: string = "supposed";
const DEFAULT_MAX_ANSWERS: number = 1000;

export const SUBJECT_ROUTES: Route[] = [
  defineRoute({
    name: "listSubjects",
    method: "GET",
    path: `${BASE}/subjects`,
    summary: "List subjects, by the start of their name or by an output that holds",
    access: { anyOf: ["read"] },
    query: subjectsQuery,
    result: subjectsSchema,
    handle: async ({ api, path, query: { prefix, holds, details, limit, cursor } }): Promise<SubjectList> => {
      const found = await findBase(api, path);
      const list = listName("subjects", found, prefix, holds);
      const page = { limit, cursor: openCursor(list, cursor), prefix: prefix || undefined };
      if (!holds) {
        if (details) throw new Refusal("bad-request", "query.details: needs holds, the output to give details of");
        const listed = await listSubjects(api, found, page);
        return { subjects: listed.subjects.map((subject) => ({ subject })), cursor: sealCursor(list, listed.cursor) };
      }
      const rules = await loadVersion(api, { ...found, data: undefined }, found.version);
      const listed = await listHolders(api, found, rules, readWanted(holds, rules.declarations), { ...page, details });
      return {
        subjects: listed.details ?? listed.subjects.map((subject) => ({ subject })),
        cursor: sealCursor(list, listed.cursor),
        unmoved: cursor === undefined ? await api.unmoved.find(api, found) : undefined,
      };
    },
  }),
  defineRoute({
    name: "getSubject",
    method: "GET",
    path: SUBJECT,
    summary: "The facts that hold in a subject",
    access: { anyOf: ["read"] },
    query: subjectQuery,
    result: subjectSchema,
    handle: async ({ api, path, query }): Promise<SubjectState> => {
      const subject: string = subjectOf(path, query);
      const found: FoundBase = await findBase(api, path);
      const stored: StoredSubject = await findSubject(api, found, subject);
      const { version, saved, metadata } = stored;
      // The subject is restored under its own version and data, so that its facts agree with the outputs that it has
      // published. If that data has expired, the active version and the current data are used.
      const own = await api.bases.version({ ...found, version, data: metadata.data });
      const restored: Subject = restoreAtPresent(own ?? (await loadVersion(api, found, found.version)), stored);
      const clock: string | null = saved.clock === null ? null : formatTime(saved.clock);
      return { subject, version, revision: metadata.data, facts: restored.facts(), outputs: restored.outputs(), clock };
    },
  }),
  defineRoute({
    name: "deleteSubject",
    method: "DELETE",
    path: SUBJECT,
    summary: "Delete a subject and its history, and withdraw what it supports elsewhere",
    access: { anyOf: ["deploy"] },
    query: subjectQuery,
    result: deletionSchema,
    statuses: [
      [204, "Deleted"],
      [202, "Still queued behind the subject's events"],
    ],
    statusOf: (result): number => (result === undefined ? 204 : 202),
    handle: async ({ api, request, path, query }): Promise<{ status: "queued" } | undefined> => {
      const subject: string = subjectOf(path, query);
      const found: FoundBase = await findBase(api, path);
      await findSubject(api, found, subject);
      const status: "deleted" | "queued" = await deleteSubject(api, found, subject, { waitMs: waitingTime(request) });
      return status === "deleted" ? undefined : { status };
    },
  }),
  defineRoute({
    name: "getHistory",
    method: "GET",
    path: `${SUBJECT}/history`,
    summary: "A subject's past changes with the reason for each, newest first",
    access: { anyOf: ["read"] },
    query: historyQuery,
    result: historySchema,
    handle: async ({ api, path, query }) => {
      const subject: string = subjectOf(path, query);
      const found: FoundBase = await findBase(api, path);
      const list: ListName = listName("history", found, subject);
      const page: PageOptions = { limit: query.limit, cursor: openCursor(list, query.cursor) };
      const { entries, cursor } = await readHistory(
        api,
        { ...found, subject },
        { ...page, rejections: query.rejections },
      );
      if (entries.length === 0) await findSubject(api, found, subject);
      return { history: entries, cursor: sealCursor(list, cursor) };
    },
  }),
  defineRoute({
    name: "ask",
    method: "POST",
    path: `${BASE}/ask`,
    summary: "Prove a goal from a subject's facts and any that are supposed, now or at a past time. Nothing is stored",
    access: { anyOf: ["read"] },
    body: askSchema,
    result: answerSchema,
    handle: async ({ api, request, path, body }): Promise<ServiceAnswer> => {
      const { goal, subject: name, version, at, assert, ...options } = body;
      const { subject, ...basis } = await (at === undefined
        ? restoreNow(api, path, name, version)
        : restoreThen(api, request, path, { name, version, at }));
      // The engine checks each slot against its declaration.
      const answer = asGoal(() =>
        subject.ask(goal, { maxAnswers: DEFAULT_MAX_ANSWERS, ...options, assert: assert as Fact[] }),
      );
      return { ...answer, ...basis };
    },
  }),
];

async function restoreNow(api: Api, path: BaseName, name?: string, version?: number): Promise<Restored> {
  const found: FoundBase = await findBase(api, path);
  const rules: RuleBase = await loadVersion(api, found, version ?? found.version);
  if (name === undefined) {
    const subject = rules.createSubject(SUPPOSED_SUBJECT);
    if (rules.readsClock) subject.skipTo(api.now());
    return { subject };
  }
  const stored = await findSubject(api, found, name);
  if (isUnder(stored.metadata, found) || (version ?? found.version) !== found.version)
    return { subject: restoreAtPresent(rules, stored) };
  const unmoved = { version: stored.version, active: found.version };
  return { subject: restoreAtPresent(rules, stored, found.activatedAt), unmoved };
}

async function restoreThen(
  api: Api,
  { remainingMs }: HttpRequest,
  path: BaseName,
  { name, version, at }: { name?: string; version?: number; at: string | number },
): Promise<Restored> {
  if (name === undefined) throw new Refusal("bad-request", "body.at: needs a subject, since only a subject has a past");
  const base = await loadDeclared(api, path);
  const when = readWhen(at, "body.at", base.rules.declarations.zone);
  return restoreAt({ service: api, base, remainingMs }, await findPast(api, base, name), when, version);
}

function listName(kind: string, { tenant, base, generation }: FoundBase, ...filters: ListName): ListName {
  return [kind, tenant, base, generation, ...filters];
}
