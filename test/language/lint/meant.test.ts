/** The warnings that point to the form that was probably meant. */
import { describe, expect, test } from "vitest";
import { compile } from "../../../shared/compile.ts";
import { warningsOf } from "./lint.ts";

/** A base with one warning, the form that its hint shows, and the base with that form in it. */
type Mistake = [written: string[], form: string, mended: string[]];

const LOGIN = "event login(ok)";
const WINDOW = "if count(pay() within 10m) > 5 then burst";
const ITEM = "fact item(price, state)";
const PRESS = "event press()";
const PRICES = 'input prices from "items[*].price"';
const PRICE_FACT = 'fact prices(value: number from "@") from "items[*].price"';
const LINE = 'fact line(price, off optional) from "lines[*]"';
const TRIES = ['event login(ok) from "tries[*]"', "input n default 0"];
const FAULTS = "input fault machine m starts ok: from ok to idle if changed(fault)";

/** A row for a base in which one piece of text is replaced. */
function mend(lines: string[], wrong: string, right: string): Mistake {
  return [lines, right, lines.map((line) => line.replace(wrong, right))];
}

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
  "small-percentile": [
    mend(["fact f(v)", "then z = percentile(0.95, ?v over f(v = ?v))"], "(0.95, ?v", "(95, ?v"),
    mend(["then z = percentile(0.999, a)"], "percentile(0.999, a)", "percentile(99.9, a)"),
  ],
  "optional-slot": [
    ...[
      ["sum(coalesce(?d, 0) over line(off = ?d))", "sum(?d over line(off = ?d))"],
      [
        "sum(?p - coalesce(?d, 0) over line(price = ?p, off = ?d))",
        "sum(?p over line(price = ?p)) - sum(?d over line(price = ?p, off = ?d))",
      ],
    ].map(([wrong, right]) => mend([LINE, `then z = ${wrong}`], wrong, right)),
    mend(
      [LINE, "if line(price = ?p, off = ?d) then emit x(n = ?p - coalesce(?d, 0))"],
      "line(price = ?p, off = ?d)",
      "line(price = ?p, index = ?index) and ?d = coalesce(max(?v over line(index = ?index, off = ?v)), 0)",
    ),
  ],
  "never-repeats": [
    ...["new press()", "press()", "changed(a)", "(press() or changed(a))"].map((test) =>
      mend([PRESS, "input a", "if a then z", `rule r every 5m: if ${test} then emit x()`], "every 5m", "cooldown 5m"),
    ),
    mend([PRESS, "if new press() then p", "rule r every 5m: if p then emit x()"], "every 5m", "cooldown 5m"),
  ],
  "repeated-transition": [
    mend([FAULTS, "from any to broken if fault then emit page()"], "from any to broken", "from ok, idle to broken"),
    mend(
      [FAULTS, "from ok, idle to idle if fault from idle to ok after 5m"],
      "from ok, idle to idle",
      "from ok to idle",
    ),
    [
      [FAULTS, "from idle to idle if fault then emit page()"],
      "changed(fault)",
      [FAULTS, "from idle to idle if fault and changed(fault) then emit page()"],
    ],
    [
      ["machine m starts a: from any to b if go from b to c if stop"],
      "not go",
      ["machine m starts a: from any to b if go from b to c if stop and not go"],
    ],
    mend(
      [PRESS, "machine m starts a: from any to b if press() within 1h then emit x()"],
      "press() within 1h",
      "new press()",
    ),
  ],
  "array-order": [
    ["if new login(ok = false) then set n = n + 1", "if new login(ok = true) then set n = 0"],
    ["if login(ok = true) then unset n", "if login(ok = false) and ?v = n then set n = ?v + 1"],
    ["if login(ok = true) then set n = 1", "if login(ok = false) then set n = 2"],
    ["if n > 0 then z", "machine m starts a: from a to b if new login(ok = false) from b to a if new login(ok = true)"],
    ["if n > 0 then z", "machine m starts a: from any to b if login(ok = false) from any to a if login(ok = true)"],
  ].map((lines) => mend([...TRIES, ...lines], 'from "tries[*]"', 'from "$"')),
  "decided-input": [
    [
      ["input a input d: number", "decide d: if a then 1 else 0"],
      "if known(given_d) then given_d",
      ['input a input given_d from "d"', "decide d: if known(given_d) then given_d if a then 1 else 0"],
    ],
    [["input a input d default 3", "decide d: if a then 1"], "else 3", ["input a", "decide d: if a then 1 else 3"]],
  ],
  "several-values": [
    ...["sum(", "avg(", "median(", "stddev(", "percentile(95, "].map((call): Mistake => {
      const form = `${call}?v over prices(value = ?v))`;
      return [[PRICES, `then z = ${call}prices)`], form, [PRICE_FACT, `then z = ${form}`]];
    }),
    [[PRICES, "if sum(prices) > 9 then z"], PRICE_FACT, [PRICE_FACT, "if sum(?v over prices(?v)) > 9 then z"]],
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
    ...[
      ["weekday(t) = 0", "weekday(t) = 7"],
      ["weekday(t) != 0", "weekday(t) != 7"],
      ["weekday(t) in [0, 6]", "weekday(t) in [7, 6]"],
      ["month(t) = 0", "month(t) = 1"],
      ["month(t) in [0, 1]", "month(t) in [1, 2]"],
      ["24 = hour(t)", "hour(t) = 0"],
      ["hour(t) > 24", "now() - t > 24h"],
      ["minute(t) >= 90", "now() - t >= 90m"],
    ].map(([wrong, right]) => mend([`if a or ${wrong} then z`], wrong, right)),
    mend(["if ?d = weekday(t) and ?d = 0 then z"], "?d = 0", "?d = 7"),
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
      "active",
      ["machine m starts idle: from idle to active if go from active to idle"],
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
  [["machine m starts a: from any to b if go from b to c if not go"]],
  [[PRICES, "then z = count(prices) + min(prices) + max(prices)"]],
  [['input a from "a[0]"', "then z = sum(a)"]],
  [["then z = percentile(0, a) + percentile(1, a) + percentile(99.9, a)"]],
  [[LINE, "if line(price = ?p) then z = coalesce(?p, 0)"]],
  [[LINE, "if line(price = ?p, off = ?d) then z = coalesce(?p / ?d, 0)"]],
  [[LINE, "then z = sum(?v over line(off = ?v)) + sum(coalesce(?v, 0) over line(price = ?v))"]],
  [[LINE, "then z = coalesce(max(?d over line(off = ?d)), 0)"]],
  [["if hour(t) < 24 and hour(t) >= 23 and minute(t) = 0 and weekday(t) in [1, 7] and day(t) <= 1 then z"]],
  [["function month(?a) = ?a - 1", "if month(t) = 0 then z"]],
  [[PRESS, "input a", "rule r every 5m: if a or new press() then emit x()"]],
  [[PRESS, "rule r every 5m: if press() within 1h then emit x()"]],
  [[PRESS, "input a", "rule r every 5m: if a and not press() then emit x()"]],
  [[PRESS, "input a", "if new press() then p", "if a then p", "rule r every 5m: if p then emit x()"]],
  ...[
    "from any to broken if fault",
    "from any to broken if fault after 5m then emit page()",
    "from any to broken if changed(fault) then emit page()",
    "from any to broken if press() then emit page()",
    "from any to broken if count(press()) > 1 then emit page()",
    "from any to broken if fault then emit page() and unset fault",
    'from any to broken if fault and m != "broken" then emit page()',
    "from idle to ok if press() from any to idle if fault",
    "from any to broken if fault from idle to ok if press()",
  ].map((transitions) => [[PRESS, FAULTS, transitions]]),
  [["machine m starts ok: from any to hot if t > 8 from hot to ok if t < 6"]],
  [['machine m starts a: from any to b if s = "b" from any to a if s = "a"']],
  [[PRESS, "if new press() then p", "machine m starts a: from any to b if p then emit x()"]],
  ...[
    ["if login(ok = false) then set n = n + 1", "if login(ok = true) then set n = n - 1"],
    ["if login(ok = false) then set n = 1", "if login(ok = true) then set n = 1"],
    ["if login(ok = false) then set n = n + 1", "if n > 5 then set n = 0"],
    ["if login(ok = false) then set n = n + 1", "if login(index = 0) then set n = 0"],
    ["if login(ok = ?v) and ?v > n then set n = ?v", "if login(ok = ?v) and ?v < -n then set n = -?v"],
    ["machine m starts a: from a to b if login(ok = false) from b to a if n > 0"],
  ].map((lines) => [[...TRIES, ...lines]]),
])("%j is meant as it stands", (lines) => {
  expect(warningsOf(lines)).toEqual([]);
});

test.each([
  ["starts idle: from idle to «runing» if go from running to done if stop from done to idle", "running"],
  [
    "starts idle: from idle to «runing» if a from idle to runing if b from running to idle from running to off if c",
    "running",
  ],
  ["starts idle: from idle to running if a from off to running if b from «runing» to off", "running"],
  ['starts idle: from idle to running if a from «runing» to idle rule r: if m = "running" then z', "running"],
  ["starts idle: from idle to running if a from running to off if b from «runing» to idle", "running"],
])("of two states that are spelt alike, the likelier misspelling is reported: %s", (marked, meant) => {
  const text = `machine m ${marked}`;
  const warnings = warningsOf([text.replace(/[«»]/g, "")]).filter(({ code }) => code === "unreachable-state");
  expect(warnings).toMatchObject([{ column: text.indexOf("«") + 1, hint: `did you mean "${meant}"?` }]);
});

test("a sum with two optional slots is pointed to a look-up for each", () => {
  const sum = "then z = sum(coalesce(?a, 1) * coalesce(?b, 0) over f(a = ?a, b = ?b))";
  expect(warningsOf(['fact f(a optional, b optional) from "f[*]"', sum])).toMatchObject([
    { hint: expect.stringContaining("?a = coalesce(max(?v over f(index = ?index, a = ?v)), 1)") },
    { hint: expect.stringContaining("?b = coalesce(max(?v over f(index = ?index, b = ?v)), 0)") },
  ]);
});

test("a misspelt first state is reported, and not the states that it cuts off", () => {
  const warnings = warningsOf(["machine m starts idel: from idle to busy if go from busy to idle if stop"]);
  expect(warnings).toMatchObject([{ message: expect.stringContaining('"idel"'), hint: 'did you mean "idle"?' }]);
});

test.each([
  ["sum(?p - coalesce(?d, 0) over line(price = ?p, off = ?d))", 18],
  ["2 * sum(?p * coalesce(?d, 1) over line(price = ?p, off = ?d))", 60],
])("the sum that is offered for %s counts the facts that lack the slot", (written, value) => {
  const [{ hint }] = warningsOf([LINE, `then z = ${written}`]);
  const base = compile(`${LINE} rule r: then z = ${written.replace(/sum.*/, hint.replace("write ", ""))}`);
  const [{ added }] = base.createSubject("s").apply({ payload: { lines: [{ price: 10, off: 2 }, { price: 10 }] } });
  expect(added).toMatchObject([{ value }]);
});

test.each([
  [LINE, "line"],
  ['fact line(price, off optional) key price from "lines[*]"', "line"],
  ['event line(price, off optional) from "lines[*]"', "new line"],
  ['event line(price, off optional) from "lines[*]" expires 1h', "new line"],
])("the pattern that is offered under %s matches the facts that lack the slot", (declaration, name) => {
  const rule = (pattern: string) => `rule r: if ${pattern} then emit x(n = ?p - coalesce(?d, 1))`;
  const [{ hint }] = warningsOf([declaration, rule(`${name}(price = ?p, off = ?d)`)]);
  const subject = compile(`${declaration} ${rule(hint.replace("write ", ""))}`).createSubject("s");
  const [{ emitted }] = subject.apply({ payload: { lines: [{ price: 5, off: 2 }, { price: 9 }] } });
  expect(emitted.map(({ fields }) => fields.n).sort()).toEqual([3, 8]);
});

test("each state that only an unreachable state leads to is reported once", () => {
  const warnings = warningsOf(["machine m starts a: from a to b if go", "from c to d if x", "from d, c to c if y"]);
  expect(warnings.map(({ code, line, column }) => `${line}:${column} ${code}`)).toEqual([
    "2:6 unreachable-state",
    "2:11 unreachable-state",
  ]);
});
