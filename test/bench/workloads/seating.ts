/** The seating example: a depth-first search by rules with actions. */
import assert from "node:assert/strict";
import { faultsOfRow, makeGuests, seatingEvent } from "../../examples/guests.ts";
import { readText } from "../harness/files.ts";
import type { Workload } from "../harness/workload.ts";
import { assertFact, printFacts } from "../peers/clips.ts";

export function seating(count = 128): Workload {
  const guests = makeGuests(count);
  const facts = guests.flatMap(({ name, sex, hobbies }) =>
    hobbies.map((hobby) => ({ fact: "guest", slots: { name, sex, hobby } })),
  );
  return {
    description: `${count} guests to seat in a row`,
    rules: readText("examples/seating/seating.rules"),
    events: [seatingEvent(guests)],
    subjects: "new",
    answer: (_, { emitted }) => emitted.map(({ fields }) => `seat ${fields.number} ${fields.guest}`),
    // Engines break ties differently, so any valid row is right.
    normalize(answer) {
      const seats = answer
        .map((seat) => seat.split(" "))
        .map(([, number, guest]) => ({ number: Number(number), guest }));
      assert.deepEqual(faultsOfRow(guests, seats), []);
      return ["a valid row"];
    },
    clips: {
      constructs: readText("test/bench/peers/seating.clp"),
      events: [[...facts.map(assertFact), `(assert (seats (count ${count})) (stage (name start)))`]],
      answer: () => printFacts("seat", "number", "guest"),
    },
  };
}
