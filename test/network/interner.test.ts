import fc from "fast-check";
import { expect, test } from "vitest";
import { Deadlines } from "../../shared/simulate/deadlines.ts";
import { Interner } from "../../shared/simulate/interner.ts";

const SEEDED = { seed: 7, numRuns: 50 };

test("an interner numbers any ids as a list of them would", () => {
  const unit = fc.constantFrom("a", "b", '"', "\\", "é", "\ud800", "\udc00", "\ufffd", "\ufeff", "\0");
  const moves = fc.array(fc.tuple(fc.string({ unit, maxLength: 4 }), fc.nat(9)), { minLength: 300, maxLength: 400 });
  fc.assert(
    fc.property(moves, (steps) => {
      const interner = new Interner();
      const list: string[] = [];
      for (const [id, choice] of steps) {
        expect(interner.find(id) ?? -1).toBe(list.indexOf(id));
        if (choice === 0 && list.pop() !== undefined) interner.removeNewest();
        if (choice < 2) continue;
        if (!list.includes(id)) list.push(id);
        expect(interner.add(id)).toBe(list.indexOf(id));
      }
      expect(Array.from({ length: interner.size }, (_, number) => interner.idOf(number))).toEqual(list);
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
