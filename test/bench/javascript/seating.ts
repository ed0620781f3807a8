/** The seating workload beside nools, with fewer guests than in the suite because nools is slow. */
import assert from "node:assert/strict";
import { faultsOfRow, type Guest, makeGuests, type Seat } from "../../examples/guests.ts";
import { readText } from "../harness/files.ts";
import { printTime, speedUp, time } from "../harness/measure.ts";
import { createRunner } from "../harness/workload.ts";
import { peerPackage } from "../peers/packages.ts";
import { seating } from "../workloads/seating.ts";

const GUESTS = 32;

async function nools(guests: Guest[]): Promise<number | undefined> {
  const flow = peerPackage("nools")?.compile(readText("test/bench/peers/seating.nools"), { name: "seating" });
  if (!flow) return undefined;
  const make = (type: string, fields: object) => new (flow.getDefined(type))(fields);
  const seat = async () => {
    const session = flow.getSession();
    const seats: Seat[] = [];
    session.on("seat", (one: Seat) => seats.push(one));
    for (const { name, sex, hobbies } of guests)
      for (const hobby of hobbies) session.assert(make("Guest", { name, sex, hobby }));
    session.assert(make("Seats", { count: guests.length }));
    session.assert(make("Stage", { name: "start" }));
    await session.match();
    session.dispose();
    assert.deepEqual(faultsOfRow(guests, seats), [], "nools's row is not valid");
  };
  return time(seat, 3, 1);
}

export async function compareSeating(): Promise<void> {
  const workload = seating(GUESTS);
  console.log(workload.description);
  const runner = createRunner(workload);
  const ours = await time(runner.sample, 25, 100);
  assert.deepEqual(workload.normalize?.(runner.answers()[0]), ["a valid row"]);
  printTime("Ponens", ours, "ms");
  const theirs = await nools(makeGuests(GUESTS));
  if (theirs !== undefined) printTime("nools", theirs, "ms", speedUp(theirs, ours));
}
