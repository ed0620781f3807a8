/** What the service would cost on AWS. With PONENS_WRITE_DOCS=1, the tables replace those in docs/cost.md. */
import { eventsTable } from "./service/events-cost.ts";
import { extrasTable } from "./service/extras-cost.ts";
import { idleTable } from "./service/idle-cost.ts";
import { showTable } from "./service/metered.ts";

export async function run(): Promise<void> {
  console.log("a million events with ids, on subjects of 20 attributes:");
  showTable(await eventsTable());
  console.log("one event every 10 s, without Lambda:");
  showTable(await extrasTable());
  showTable(idleTable());
}
