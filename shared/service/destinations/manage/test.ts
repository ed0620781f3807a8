/** Sends a destination a made-up output. */
import { randomUUID } from "node:crypto";
import { formatTime } from "../../../core/time.ts";
import type { Value } from "../../../core/value.ts";
import type { Change } from "../../../engine/types.ts";
import type { Output } from "../../queue/messages.ts";
import { outputMessage } from "../../queue/outputs.ts";
import type { Service } from "../../service.ts";
import type { ActiveBase } from "../../store/bases.ts";
import type { Senders } from "../destination.ts";
import { EVERY_CHANGE, REJECTED, type Selection, select } from "../filter.ts";
import { outputsMessages, sendToDeliveries } from "../messages.ts";
import type { TestResult } from "../schemas.ts";
import type { Found } from "./find.ts";
import { emitsOf } from "./fit.ts";

const TEST: string = "test";

/** A webhook is called here and once, and its state does not change. Only the deliver function may call the others. */
export async function testDestination(
  service: Service & Pick<Senders, "webhook">,
  base: ActiveBase,
  { id, on, webhook }: Found,
): Promise<TestResult> {
  const began = service.now();
  const output = sampleOutput(base, on, began);
  if (webhook === undefined) {
    await sendToDeliveries(service, outputsMessages(id, [{ message: outputMessage(output), to: [id.destination] }]));
    return { delivered: false, queued: true, ms: 0 };
  }
  const attempt = await service.webhook(webhook, output, on);
  const ms = Math.round(service.now() - began);
  if (attempt.outcome === "delivered") return { delivered: true, status: attempt.status, ms };
  return { delivered: false, status: attempt.error.status, error: attempt.error, ms };
}

/** It has one thing that the filter wants, with the shape that the rules give it. */
function sampleOutput({ tenant, base, version, rules }: ActiveBase, on: string[] | undefined, now: number): Output {
  const common = { id: `${TEST}-${randomUUID()}`, test: true, tenant, base };
  if (on?.every((entry) => entry === REJECTED)) {
    return { ...common, type: "rejected", subject: TEST, event: {}, error: { code: TEST, message: "this is a test" } };
  }
  const { attributes, facts } = rules.declarations;
  const named = (names: string[]): Record<string, Value> => Object.fromEntries(names.map((name) => [name, TEST]));
  const outputs = [
    ...attributes
      .filter(({ output }) => output)
      .map(({ name, type, values }) => ({
        attribute: name,
        value: type === "boolean" || (values?.[0] ?? sampleOf(type)),
      })),
    ...facts
      .filter(({ output }) => output)
      .map(({ name, slots }) => ({
        fact: name,
        slots: Object.fromEntries(slots.map((slot) => [slot.name, sampleOf(slot.type)])),
      })),
  ];
  const emitted = emitsOf(rules).map(({ name, fields }) => ({
    name,
    fields: named(fields.map((field) => field.name)),
    rule: TEST,
  }));
  const wantedOf = (all: typeof outputs): Selection =>
    select(on, { added: all.map((fact) => ({ ...fact, rule: TEST })), removed: all, emitted });
  const known = wantedOf(outputs);
  const wanted = Object.values(known).some(({ length }) => length > 0) ? known : wantedOf(outputsNamed(on));
  const change: Change = {
    subject: TEST,
    id: null,
    at: formatTime(now),
    added: wanted.added.slice(0, 1),
    removed: wanted.added.length === 0 ? wanted.removed.slice(0, 1) : [],
    emitted: wanted.emitted.slice(0, 1),
    sent: [],
    stats: { firings: 0, rulesExamined: 0, profilesExamined: 0 },
  };
  return { ...common, type: "change", version, change };
}

/** A destination may be ready before the version that has its outputs, and its test should still fill a template. */
function outputsNamed(on: string[] = []): { attribute: string; value: true }[] {
  return on
    .filter((entry) => entry !== REJECTED && entry !== EVERY_CHANGE)
    .map((entry) => ({ attribute: entry.replace(/^[+-]/, ""), value: true }));
}

function sampleOf(type: string | undefined): Value {
  return type === "number" ? 0 : type === "boolean" || TEST;
}
