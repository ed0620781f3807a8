import type { Event } from "../../shared/engine/types.ts";
import { seeded } from "../seeded.ts";

export type Guest = { name: string; sex: "f" | "m"; hobbies: string[] };
export type Seat = { number: number; guest: string };

const HOBBIES = ["chess", "golf", "opera"];

/** As many women as men, in a seeded order. Each has two or three of three hobbies, so any two share one. */
export function makeGuests(count: number, seed = 1): Guest[] {
  const below = seeded(seed);
  const sexes = Array.from({ length: count }, (_, index): Guest["sex"] => (index % 2 === 0 ? "f" : "m"));
  return Array.from({ length: count }, (_, index) => {
    const leftOut = below(HOBBIES.length + 1);
    return {
      name: `guest-${index + 1}`,
      sex: sexes.splice(below(sexes.length), 1)[0],
      hobbies: HOBBIES.filter((_, hobby) => hobby !== leftOut),
    };
  });
}

/** The one event that has examples/seating/seating.rules seat these guests. */
export function seatingEvent(guests: Guest[]): Event {
  return {
    set: { seats: guests.length },
    assert: guests.flatMap(({ name, sex, hobbies }) =>
      hobbies.map((hobby) => ({ fact: "guest", slots: { name, sex, hobby } })),
    ),
  };
}

/** What is wrong with a row: nothing, if it is valid. */
export function faultsOfRow(guests: Guest[], seats: Seat[]): string[] {
  const row = guests.map((_, index) => {
    const name = seats.find(({ number }) => number === index + 1)?.guest;
    return guests.find((guest) => guest.name === name);
  });
  const faults = guests.filter((guest) => !row.includes(guest)).map(({ name }) => `${name} has no seat`);
  if (seats.length !== guests.length) faults.push(`${seats.length} seats for ${guests.length} guests`);
  for (const [index, right] of row.entries()) {
    const left = row[index - 1];
    if (!left || !right) continue;
    if (left.sex === right.sex) faults.push(`${left.name} and ${right.name} are of one sex`);
    if (!left.hobbies.some((hobby) => right.hobbies.includes(hobby))) {
      faults.push(`${left.name} and ${right.name} share no hobby`);
    }
  }
  return faults;
}
