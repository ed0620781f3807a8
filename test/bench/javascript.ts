/** Three of the suite's workloads beside rule engines for JavaScript. `npm run bench:peers` installs those. */
import { compareFemale } from "./javascript/female.ts";
import { compareMachines } from "./javascript/machines.ts";
import { compareSeating } from "./javascript/seating.ts";

export async function run(): Promise<void> {
  await compareFemale();
  await compareMachines();
  await compareSeating();
}
