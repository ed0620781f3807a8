import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import type { Emitted } from "../../shared/engine/types.ts";

type Thing = { at: string; on: string; heavy: boolean };
type Room = { monkey: { at: string; on: string; holds: string }; things: Record<string, Thing> };

const base = compile(readFileSync("examples/monkey-and-bananas/monkey-and-bananas.rules", "utf8"));

/** Each way to place the monkey, the ladder, the bananas and a blanket, around a couch in the corner. */
function* rooms(): Generator<Room> {
  const onCouch = ["corner", "couch"];
  const onFloor = ["corner", "door", "window"].map((at) => [at, "floor"]);
  for (const [at, on] of [...onFloor, onCouch]) {
    for (const ladder of [...onFloor, onCouch, [at, "monkey"]]) {
      for (const bananas of [["window", "ceiling"], ["corner", "ceiling"], ["door", "floor"], onCouch]) {
        for (const blanket of [
          ["door", "floor"],
          [at, "monkey"],
          [ladder[0], "ladder"],
          [bananas[0], "bananas"],
        ]) {
          if (ladder[1] === "monkey" && ["monkey", "ladder"].includes(blanket[1])) continue;
          if (bananas[1] === "ceiling" && blanket[1] === "bananas") continue;
          const things: Room["things"] = { couch: { at: "corner", on: "floor", heavy: true } };
          for (const [name, place] of Object.entries({ ladder, bananas, blanket })) {
            things[name] = { at: place[0], on: place[1], heavy: false };
          }
          const holds = Object.keys(things).find((name) => things[name].on === "monkey") ?? "nothing";
          yield { monkey: { at, on, holds }, things };
        }
      }
    }
  }
}

/** Makes a move, by laws written apart from the rules. False if they forbid it. */
function move({ monkey, things }: Room, { name, fields }: Pick<Emitted, "name" | "fields">): boolean {
  const target = String(fields.to ?? fields.thing ?? fields.onto);
  const thing = things[target];
  const emptyHanded = monkey.holds === "nothing";
  if (name === "jump_down" && monkey.on !== "floor") {
    monkey.on = "floor";
  } else if (name === "walk" && monkey.on === "floor") {
    monkey.at = target;
    if (!emptyHanded) things[monkey.holds].at = target;
  } else if (name === "drop" && monkey.holds === target) {
    monkey.holds = "nothing";
    thing.on = "floor";
  } else if (
    name === "climb" &&
    emptyHanded &&
    monkey.on === "floor" &&
    thing.at === monkey.at &&
    thing.on === "floor"
  ) {
    monkey.on = target;
  } else if (name === "grab" && emptyHanded && thing.at === monkey.at && !thing.heavy) {
    if (monkey.on !== (thing.on === "ceiling" ? "ladder" : "floor")) return false;
    if (Object.values(things).some(({ on }) => on === target)) return false;
    monkey.holds = target;
    thing.on = "monkey";
  } else {
    return false;
  }
  return true;
}

test("the monkey gets the bananas by lawful moves from each of 248 starting positions", () => {
  const all = [...rooms()];
  expect(all).toHaveLength(248);
  for (const room of all) {
    const start = JSON.stringify(room);
    const [{ emitted }] = base.createSubject("room").apply({
      assert: [
        { fact: "monkey", slots: { ...room.monkey } },
        ...Object.entries(room.things).map(([name, thing]) => ({ fact: "thing", slots: { name, ...thing } })),
        { fact: "goal", slots: { to: "hold", what: "bananas" } },
      ],
    });
    expect(
      emitted.filter((each) => !move(room, each)),
      start,
    ).toEqual([]);
    expect(room.monkey.holds, start).toBe("bananas");
  }
});

test("the laws do not let the monkey reach the ceiling from the floor", () => {
  const room = {
    monkey: { at: "door", on: "floor", holds: "nothing" },
    things: { bananas: { at: "door", on: "ceiling", heavy: false } },
  };
  expect(move(room, { name: "grab", fields: { thing: "bananas" } })).toBe(false);
});
