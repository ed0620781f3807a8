import { closure } from "../workloads/closure.ts";
import { customers } from "../workloads/customers.ts";
import { female } from "../workloads/female.ts";
import { fleet } from "../workloads/fleet.ts";
import { machines } from "../workloads/machines.ts";
import { orders } from "../workloads/orders.ts";
import { pointsTo } from "../workloads/points-to.ts";
import { seating } from "../workloads/seating.ts";
import { waltz } from "../workloads/waltz.ts";
import type { Workload } from "./workload.ts";

const WORKLOADS: Record<string, () => Workload | Promise<Workload>> = {
  fleet,
  orders,
  female,
  machines,
  seating,
  waltz,
  closure,
  "points-to": pointsTo,
  customers,
};

/** The names in PONENS_WORKLOADS, such as "fleet,orders", or else all of them. */
export function chosenNames(): string[] {
  const all = Object.keys(WORKLOADS);
  const chosen = process.env.PONENS_WORKLOADS ? process.env.PONENS_WORKLOADS.split(",") : all;
  const unknown = chosen.filter((name) => !all.includes(name));
  if (unknown.length > 0) throw new Error(`unknown workload ${unknown.join(", ")}; choose from ${all.join(", ")}`);
  return chosen;
}

export async function loadWorkload(name: string): Promise<Workload> {
  return WORKLOADS[name]();
}
