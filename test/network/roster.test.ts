import fc from "fast-check";
import { expect, test } from "vitest";
import { Deadlines } from "../../shared/simulate/deadlines.ts";
import { Roster } from "../../shared/simulate/roster.ts";

const SEEDED = { seed: 7, numRuns: 50 };

test("a roster numbers any ids as a list of them would", () => {
  const unit = fc.constantFrom("a", "b", '"', "\\", "é", "\ud800", "\udc00", "\ufffd", "\ufeff", "\0");
  const moves = fc.array(fc.tuple(fc.string({ unit, maxLength: 4 }), fc.nat(9)), { minLength: 300, maxLength: 400 });
  fc.assert(
    fc.property(moves, (steps) => {
      const roster = new Roster();
      const list: string[] = [];
      for (const [id, choice] of steps) {
        expect(roster.find(id) ?? -1).toBe(list.indexOf(id));
        if (choice === 0 && list.pop() !== undefined) roster.removeNewest();
        if (choice < 2) continue;
        if (!list.includes(id)) list.push(id);
        expect(roster.add(id)).toBe(list.indexOf(id));
      }
      expect(Array.from({ length: roster.size }, (_, number) => roster.idOf(number))).toEqual(list);
    }),
    { ...SEEDED, numRuns: 20 },
  );
});

test("the first deadline that is due is the one that a scan finds", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(40), fc.option(fc.nat(9)), fc.nat(9)), { minLength: 50 }), (steps) => {
      const deadlines = new Deadlines();
      const times = Array(41).fill(Infinity);
      for (const [subject, time, now] of steps) {
        deadlines.set(subject, time);
        times[subject] = time ?? Infinity;
        const earliest = Math.min(...times);
        expect(deadlines.firstDue(now)).toBe(earliest <= now ? times.indexOf(earliest) : undefined);
      }
    }),
    SEEDED,
  );
});
