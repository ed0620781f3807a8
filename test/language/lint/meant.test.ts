/** The warnings that point to the form that was probably meant. */
import { describe, expect, test } from "vitest";
import { warningsOf } from "./lint.ts";

/** A base with one warning, the form that its hint shows, and the base with that form in it. */
type Mistake = [written: string[], form: string, mended: string[]];

const LOGIN = "event login(ok)";
const WINDOW = "if count(pay() within 10m) > 5 then burst";
const ITEM = "fact item(price, state)";
const PRESS = "event press()";

const MISTAKES: Record<string, Mistake[]> = {
  "date-as-arithmetic": [
    [["if due >= 2026-11-27 then z"], 'time("2026-11-27")', ['if due >= time("2026-11-27") then z']],
    [["then z = due - 2026-01-05"], 'time("2026-01-05")', ['then z = due - time("2026-01-05")']],
    [["if due in [27/11/2026] then z"], 'time("2026-11-27")', ['if due in [time("2026-11-27")] then z']],
    [["then set z = time(2026/11/27)"], 'time("2026-11-27")', ['then set z = time("2026-11-27")']],
    [["decide d: else 5-11-2026"], 'time("2026-05-11")', ['decide d: else time("2026-05-11")']],
    [["function f() = 2026-11-27", "then z = f()"], 'time("2026-11-27")', ['then z = time("2026-11-27")']],
  ],
  "time-as-text": [
    [
      ["input paid: string input due: string", "if paid > due then late"],
      "input due: time",
      ["input paid: time input due: time", "if paid > due then late"],
    ],
    [['if "2026-11-27" <= d then z'], 'time("2026-11-27")', ["input d: time", 'if time("2026-11-27") <= d then z']],
    [["fact f(d)", 'if f(d < "2026-11-27T10:00Z") then z'], "d: time", ["fact f(d: time)", "if f(d < now()) then z"]],
    [
      ['fact f(a: string from "createdAt", b: string from "b")', "if f(?a, ?b) and ?a < ?b then z"],
      "a: time",
      ["fact f(a: time, b: time)", "if f(?a, ?b) and ?a < ?b then z"],
    ],
  ],
  "small-time": [
    [["input d: time", "if d > 20261127 then z"], 'time("2026-11-27")', ['if d > time("2026-11-27") then z']],
    [["input d: time", "if d > 30d then z"], "now() - d > 30d", ["input d: time", "if now() - d > 30d then z"]],
    [["input d: time", "if 2026 < d then z"], "year(d)", ["input d: time", "if 2026 < year(d) then z"]],
    [["if now() > 22 then z"], "hour(now())", ["if hour(now()) > 22 then z"]],
    [
      ["event e()", "if e(time > 1795737600) then emit x()"],
      'time("2026-11-27T00:00:00.000Z")',
      ["event e()", 'if e(time > time("2026-11-27T00:00:00.000Z")) then emit x()'],
    ],
  ],
  "bare-duration": [
    [["input d: time", "if now() - d > 30 then z"], "90m", ["input d: time", "if now() - d > 90m then z"]],
    [["input d: time", "if now() > d + 3600 then z"], "1h30m", ["input d: time", "if now() > d + 1h30m then z"]],
  ],
  "fixed-offset": [
    [["if hour(t + 1h) >= 22 then night"], 'zone "Europe/Berlin"', ['zone "Europe/Berlin"', "if hour(t) >= 22 then z"]],
    [["if weekday(t - 18000000) > 5 then z"], "weekday(t)", ['zone "-05:00"', "if weekday(t) > 5 then z"]],
  ],
  "inexact-money": [
    "if paid < price + 4.99 then z",
    "then z = round(1.50 * 0.15, 2)",
    "then z = floor(price * 100)",
  ].map((line) => [[line], "arithmetic decimal", ["arithmetic decimal", line]]),
  "several-values": [
    [['input tags from "t[*]"', 'if contains(tags, "vip") then z'], '"vip" in tags', ['if "vip" in tags then z']],
    [['input tags from "t[*]"', "if length(tags) > 2 then z"], "count(tags)", ["if count(tags) > 2 then z"]],
    [
      ['if "a" in tags and length(tags) > 2 then z'],
      "?v = tags",
      ['if "a" in tags and ?v = tags and length(?v) > 2 then z'],
    ],
  ],
  "implied-fact": [
    [["if isNull(a) then z"], "not known(a)", ["if not known(a) then z"]],
    [['if matches(sku, "^A") then z'], 'matches(sku, "^A") = true', ['if matches(sku, "^A") = true then z']],
    [["if changed(mode) then emit x()"], "input", ["input mode", "if changed(mode) then emit x()"]],
    [['if not during("Sat") then z'], 'during("Sat") = true', ['if not during("Sat") = true then z']],
  ],
  "misleading-name": [
    [
      ["machine m starts a: from a to b", "if m = b then z"],
      'm = "b"',
      ["machine m starts a: from a to b", 'if m = "b" then z'],
    ],
  ],
  "not-equal-true": [[["if paid != true then z"], "not paid", ["if not paid then z"]]],
  "not-a-boolean": [
    [['if a then s = "high"', "if not s then z"], "known(s)", ['if a then s = "high"', "if not known(s) then z"]],
    [["then s = a + 1", "if s then z"], "known(s)", ["then s = a + 1", "if known(s) then z"]],
  ],
  "never-fires": [
    [['if a then s = "high"', "if s then z"], "known(s)", ['if a then s = "high"', "if known(s) then z"]],
    [["if a then hot", "if hot = false then z"], "not hot", ["if a then hot", "if not hot then z"]],
  ],
  "kept-event": [
    [
      ["event pay(n)", WINDOW, "if pay(n > 500) then emit big()"],
      "new pay(n > 500)",
      ["event pay(n)", WINDOW, "if new pay(n > 500) then emit big()"],
    ],
    [
      ["event pay() expires 1h", "machine m starts a: from a to b if pay()"],
      "within 1h",
      ["event pay() expires 1h", "machine m starts a: from a to b if pay() within 1h"],
    ],
  ],
  "unseen-conclusion": [
    [[LOGIN, "if new login() then seen"], "then set seen = true", [LOGIN, "if new login() then set seen = true"]],
    [
      ["input a", "decide d: if changed(a) then a + 1"],
      "then set d = a + 1",
      ["input a", "if changed(a) then set d = a + 1"],
    ],
    [
      [LOGIN, "if new login() then p", "if p for 1m then emit x()"],
      "then set p = true",
      [LOGIN, "if new login() then set p = true", "if p for 1m then emit x()"],
    ],
  ],
  "copied-previous": [
    [
      ["event read(n)", "if read(?k) and ?d = ?k - last then emit used(?d)", "if read(?k) then set last = ?k"],
      "input n: number",
      ["input n: number", "then used = n - previous(n)"],
    ],
    [
      ['event read(kwh from "k")', "if read(?k) then emit used(n = ?k - last) and set last = ?k"],
      "kwh - previous(kwh)",
      ['input kwh: number from "k"', "then used = kwh - previous(kwh)"],
    ],
  ],
  "self-trigger": [
    ...["?p > 50 then modify ?i (price = ?p * 0.9)", '?p > 50 then modify ?i (state = "dear")'].map(
      (rest): Mistake => [
        [ITEM, `rule cut: if item(price = ?p) as ?i and ${rest}`],
        "rule cut once:",
        [ITEM, `rule cut once: if item(price = ?p) as ?i and ${rest}`],
      ],
    ),
    [
      [ITEM, "event rise(by)", "if rise(by = ?n) and item(price = ?p) as ?i then modify ?i (price = ?p + ?n)"],
      "new rise(by = ?n)",
      [ITEM, "event rise(by)", "if new rise(by = ?n) and item(price = ?p) as ?i then modify ?i (price = ?p + ?n)"],
    ],
  ],
  "never-started": [
    ...[[], ["input n: number"]].map(
      (declared): Mistake => [
        [LOGIN, ...declared, "if login(false) then set n = n + 1", "if login(true) then unset n"],
        "input n: number default 0",
        [LOGIN, "input n: number default 0", "if login(false) then set n = n + 1"],
      ],
    ),
    [
      [LOGIN, "if new login() and ?v = n then set n = ?v * 2"],
      "input n: number default 1",
      [LOGIN, "input n: number default 1", "if new login() and ?v = n then set n = ?v * 2"],
    ],
  ],
  "shared-cooldown": [
    [
      ["event fail(load: number, host)", "rule r cooldown 30m: if fail(?l, ?h) then emit page(?l, ?h)"],
      "cooldown 30m per ?h",
      ["event fail(load: number, host)", "rule r cooldown 30m per ?h: if fail(?l, ?h) then emit page(?l, ?h)"],
    ],
  ],
  "self-support": [
    ...[
      ["if free < 10 or (low and free < 15) then low"],
      ["decide low: if free < 10 then true if low and free < 15 then true"],
      ["if free < 10 then low", "if low and free < 15 then low"],
      ["if free < 10 or (low = true and not free >= 15) then low"],
    ].map((lines): Mistake => [lines, "if free < 10 until free >= 15", ["if free < 10 until free >= 15 then low"]]),
    [['if (go or s = "on") and not stop then s = "on"'], "until stop", ['if go and not stop until stop then s = "on"']],
    [["if hot or alarm then alarm"], "then set alarm = true", ["if hot then set alarm = true"]],
  ],
  "priority-on-conclusions": [
    [
      [
        "rule c: then d = 0",
        "rule b priority 1: if t > 100 then d = 0.1",
        "rule a priority 2: if t > 1000 then d = 0.2",
      ],
      "decide d: if t > 1000 then 0.2 if t > 100 then 0.1 else 0",
      ["decide d: if t > 1000 then 0.2 if t > 100 then 0.1 else 0"],
    ],
  ],
  "chained-actions": [
    ['if press() and l = "off" then set l = "on"', 'if press() and l = "on" then set l = "off"'],
    ["if new press() and not l then set l = true", "if l and new press() then unset l"],
  ].map((lines) => {
    const machine = "machine l starts off: from off to on if new press() from on to off if new press()";
    return [[PRESS, "input l", ...lines], machine, [PRESS, machine]];
  }),
  "timer-not-restarted": [
    [
      [PRESS, "if press() then set quiet = true", "if quiet for 10m then unset quiet"],
      "machine quiet starts off: from any to on if new press() from on to off after 10m",
      [PRESS, "machine quiet starts off: from any to on if new press() from on to off after 10m"],
    ],
    [
      [PRESS, 'machine m starts a: from any to b if new press() from b to a if m = "b" for 10m'],
      "from b to a after 10m",
      [PRESS, "machine m starts a: from any to b if new press() from b to a after 10m"],
    ],
  ],
  "unreachable-state": [
    [
      ["machine m starts idle: from idle to actve if go from active to idle"],
      "actve",
      ["machine m starts idle: from idle to actve"],
    ],
    [
      ["machine m starts a: from a to b if go from c to a"],
      "to c if",
      ["machine m starts a: from a to c if go from c to a"],
    ],
  ],
};

describe.each(Object.entries(MISTAKES))("%s", (code, mistakes) => {
  test.each(mistakes)("%j is pointed to %s, which gets no warning", (written, form, mended) => {
    expect(warningsOf(written)).toMatchObject([{ code, hint: expect.stringContaining(form) }]);
    expect(mended.join("\n")).toContain(form);
    expect(warningsOf(mended)).toEqual([]);
  });
});

test.each([
  [["then z = 2026 - 11 - 27 + 2026-13-01 + 100-11-27", 'then y = "2026-11-27" # 2026-11-27']],
  [["input name: string input other: string", 'if name < "m" and name < other then z']],
  [["input day: string", 'if day = "2026-11-27" then z']],
  [["if start_time < end_time then z"]],
  [["input d: time", "if d > 0 and now() - d > 500ms and d + 60000 > now() and (now() - d) / 1d > 30 then z"]],
  [["input d: time input seen", "if d - seen > 30d then z"]],
  [['zone "UTC"', "if hour(now() + 2h) = 8 then z"]],
  [["if hour(now() + 30m) = 8 then z"]],
  [["if celsius > limit + 0.1 and paid < price + 5 and price > 4.99 then z = round(celsius * 1.8, 2)"]],
  [["input name", 'if contains(name, "a") and length(name) > 2 then z']],
  [["if matches(?a, ?b) and changed(?a) then z = ?b"]],
  [['if a then matches(b, "x")', 'if matches(b, "x") then z']],
  [["fact matches(a, b) input c", 'if matches(c, "x") then z']],
  [["input paid default false", "if paid != true then z"]],
  [["if known(paid) and paid != true then z"]],
  [["event ask(id) expires 1m event answer(id)", "if ask(?i) and answer(?i) then emit done()"]],
  [["event job() expires 1h", "if job() as ?j then remove ?j"]],
  [["event pay()", WINDOW, "if go and not pay() then emit x()"]],
  [
    [
      "event read(kwh) event start(kwh)",
      "if read(?k) and ?k - last > 2 then set last = ?k",
      "if start(?k) then set last = ?k",
    ],
  ],
  [[ITEM, 'if item(state = "new") as ?i then modify ?i (state = "done")']],
  [[ITEM, 'if item(state = ?s) as ?i and ?s != "done" then modify ?i (state = "done")']],
  [[ITEM, "if item(price = ?p) as ?i and ?p > 50 then modify ?i (price = min(?p, 50))"]],
  [[ITEM, "if item(price < least) as ?i then modify ?i (price = least)"]],
  [[ITEM, "if item(price = ?p) as ?i and ?p < 10 then modify ?i (price = ?p + 1)"]],
  [[ITEM, "if item(price = ?p) as ?i and not cut then modify ?i (price = ?p * 0.9) and set cut = true"]],
  [[ITEM, "rule r cooldown 1h: if item(price = ?p) as ?i then modify ?i (price = ?p * 0.9)"]],
  [[LOGIN, "if login(false) then set n = coalesce(n, 0) + 1"]],
  [[LOGIN, "if login(false) then set n = n + 1", "if not known(n) then set n = 0"]],
  [[LOGIN, 'input n from "n" input m', "if login(false) then set n = n + 1 and set m = m - 5"]],
  [["event read(bar)", "rule r cooldown 1h: if read(?b) and ?b > 8 then emit page(?b)"]],
  [["fact edge(a, b)", "then reach = 1", "if ?a = reach and edge(?a, ?b) then reach = ?b"]],
  [["if edge(?a, ?b) then path(?a, ?b)", "if path(?a, ?b) and edge(?b, ?c) then path(?a, ?c)"]],
  [['if a then s = "warm"', 'if s = "warm" and b then s = "hot"']],
  [["rule a priority 2: if a then z", "rule b priority 1: if b then z"]],
  [["rule a priority 2: if a then set z = 1", "rule b priority 1: if b then set z = 2"]],
  [
    [
      PRESS,
      "input l",
      "if press() as ?p and not l then remove ?p and set l = true",
      "if press() as ?p and l then remove ?p and unset l",
    ],
  ],
  [["event key(n) input l", "if key(1) and not l then set l = true", "if key(2) and l then unset l"]],
  [[PRESS, "if press() and not quiet then set quiet = true", "if quiet for 10m then unset quiet"]],
  [["machine m starts a: from any to b if go from b to c if stop"]],
])("%j is meant as it stands", (lines) => {
  expect(warningsOf(lines)).toEqual([]);
});

test("each state that only an unreachable state leads to is reported once", () => {
  const warnings = warningsOf(["machine m starts a: from a to b if go", "from c to d if x", "from d, c to c if y"]);
  expect(warnings.map(({ code, line, column }) => `${line}:${column} ${code}`)).toEqual([
    "2:6 unreachable-state",
    "2:11 unreachable-state",
  ]);
});
