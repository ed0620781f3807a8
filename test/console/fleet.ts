/** A fleet of freezers, served with the console. The real handlers apply each event, on a table in memory. */
import type { ConsoleAssets } from "../../functions/api/assets.ts";
import { serveInMemory } from "../service/overview/stack.ts";

const FREEZERS = `
input celsius: number
output cold, alarm
rule cold: if celsius <= -10 then cold
rule too_warm: if celsius > -10 for 10m then alarm
rule page: if alarm then emit page(level = "high")`;

export const MINUTE = 60_000;

export const freezer = (index: number) => `freezer-${String(index).padStart(5, "0")}`;

/**
 * Freezer 0 was in alarm from 60 to 50 minutes ago. The others came 30 minutes ago, and the first `warm` of them have
 * been in alarm for 20.
 */
export async function startFleet(assets: ConsoleAssets | undefined, size: number, warm: number) {
  const now = Date.now();
  const { url, apiKey, base, storeCalls, apply } = await serveInMemory(now - 75 * MINUTE, "freezers", assets);
  await base.publish(FREEZERS);
  const reading = (index: number, celsius: number) => ({ subject: freezer(index), set: { celsius } });
  await apply([reading(0, -18)], 5 * MINUTE);
  await apply([reading(0, -4)], 20 * MINUTE);
  await apply([reading(0, -19)], 20 * MINUTE);
  const others = Array.from({ length: size - 1 }, (_, index) => reading(index + 1, index < warm ? -2 : -18));
  await apply(others, 30 * MINUTE);
  return { url, apiKey, now, storeCalls };
}
