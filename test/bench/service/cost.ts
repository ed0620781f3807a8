/** What the service would cost on AWS. With PONENS_WRITE_DOCS=1, the tables replace those in docs/cost.md. */
import { deliveryTable } from "./delivery-cost.ts";
import { eventsTable } from "./events-cost.ts";
import { extrasTable } from "./extras-cost.ts";
import { idleTable } from "./idle-cost.ts";
import { showTable } from "./metered.ts";

export async function run(): Promise<void> {
  console.log("a million events with ids, on subjects of 20 attributes:");
  showTable(await eventsTable());
  console.log("one event every 10 s, without Lambda:");
  showTable(await extrasTable());
  console.log("what a webhook adds to a million outputs:");
  showTable(await deliveryTable());
  showTable(idleTable());
}
