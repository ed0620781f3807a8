/** The rule base of every run, in all its editions. It serves three kinds of subject: devices, sites and guards. */
import { SECOND } from "../world/world.ts";

/** Devices report on ticks. */
export const TICK_MS: number = 20 * SECOND;

/** Each deadline falls halfway between two ticks, so that it never races with a report. */
export const SILENCE_MS: number = 6.5 * TICK_MS;
export const OVERHEAT_MS: number = 2.5 * TICK_MS;
export const JOLT_WINDOW_MS: number = 3.5 * TICK_MS;
export const PING_MS: number = 7.5 * TICK_MS;
/** It starts when `SILENCE_MS` ends. It is longer than SQS can delay a message, so it needs the sweep. */
export const FORGET_MS: number = 50 * TICK_MS;

export const SHAKY_JOLTS: number = 3;
export const LARGE_ORDER: number = 5000;

export type Edition = {
  /** Every device reports it, which shows when the device moved. */
  number: number;
  /** No reading falls between the limits, so a change must make no difference. */
  limit: 80 | 85;
  ships: "all" | "to customers" | "large";
  /** The name of the fact that a device concludes at its site. */
  support: "warm" | "hot";
  /** Leaves out the slot `watts` and the input `model`. */
  isLean: boolean;
};

export const FIRST_EDITION: Edition = { number: 1, limit: 80, ships: "all", support: "warm", isLean: false };

const SHIPS: Record<Edition["ships"], string> = {
  all: "order(id = ?id)",
  "to customers": 'order(id = ?id) and customer(tier = "gold")',
  large: `order(id = ?id, total > ${LARGE_ORDER})`,
};

export function rulesOf({ number, limit, ships, support, isLean }: Edition): string {
  return `
input site: string
input guard: string
input heartbeat: boolean expires ${SILENCE_MS}ms
input celsius: number
input spell: number
${isLean ? "" : "input model: string"}
event reading(number: number)
event jolt(g: number)
fact part(id: number${isLean ? "" : ", watts: number"}) key id
fact order(id: number, total: number) key id
fact customer(tier: string)
fact attachment(id: number, text: string) key id
fact ${support}(device: string, spell: number)
fact warm_device(device: string, spell: number)
fact ping(device: string) expires ${PING_MS}ms
output edition, offline, forgotten, overheated, shaky, warm_device, alarm, unheard

# A device.
rule edition: if known(site) then edition = ${number}
rule start: if reading() and not known(readings) then set readings = 0
rule count: if reading() and known(readings) then set readings = readings + 1
rule silent: if known(site) and not known(heartbeat) then offline
rule forget: if offline for ${FORGET_MS}ms then forgotten
rule overheat: if celsius > ${limit} for ${OVERHEAT_MS}ms then overheated
rule page: if overheated then emit page(readings)
rule shake: if count(jolt() within ${JOLT_WINDOW_MS}ms) >= ${SHAKY_JOLTS} then shaky
rule confirm: if order(id = ?id) then emit confirm(id = ?id)
rule ship: if ${SHIPS[ships]} then emit ship(id = ?id)
rule report: if celsius > ${limit} and known(heartbeat) then ${support}(device = subject(), spell = spell) at site
rule ping: if reading() and known(guard) then send ping(device = subject()) to guard

# A site, which many devices support.
rule gather: if ${support}(device = ?d, spell = ?s) then warm_device(device = ?d, spell = ?s)
rule alarm: if count(${support}()) >= 1 then alarm

# A guard, which one device or a few send to.
rule watch: if ping() then set watching = true
rule miss: if watching and not ping() then unheard
`;
}

/** What the feature `shared-data` adds. A lean edition lacks a slot, so publishing it writes the table again. */
export function dataRulesOf({ isLean }: Edition): string {
  return `
parameter level: number = 0
table listed(device: string, tag: number${isLean ? "" : ", note: string optional"}) key device
output seen_level, seen_tag

rule see_level: if known(site) then seen_level = level
rule see_tag: if known(site) and listed(device = subject(), tag = ?t) then seen_tag = ?t
rule notify: if known(site) and listed(device = subject(), tag = ?t) then emit notify(tag = ?t)
`;
}
