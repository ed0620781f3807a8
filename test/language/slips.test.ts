import { expect, test } from "vitest";
import { check } from "../../shared/compile.ts";
import { describeDiagnostic } from "../../shared/core/errors.ts";

const NAMES = "input a input b input s: string input due: time input tags fact f(v) event e(v)\n";

const diagnosticsOf = (text: string) =>
  check(text, { format: "rules" })
    .filter(({ code }) => !["unused-input", "no-rules"].includes(code))
    .map(describeDiagnostic);

/** In `«WRONG➜RIGHT»`, the wrong text gets one diagnostic that shows the right one, which gets no error. */
function expectMend(marked: string) {
  const [, before, wrong, right, after] = /^(.*)«(.*)➜(.*)»(.*)$/s.exec(marked);
  expect(diagnosticsOf(before + wrong + after)).toEqual([expect.stringContaining(right)]);
  expect(check(before + right + after, { format: "rules" }).filter(({ severity }) => severity === "error")).toEqual([]);
}

test.each([
  "«a is null➜not known(a)»",
  "«a IS NOT NULL➜known(a)»",
  "«a is not set➜not known(a)»",
  "«a != null➜known(a)»",
  "«a = None➜not known(a)»",
  "«a exists➜known(a)»",
  "«exists a➜known(a)»",
  "«exists(a)➜known(a)»",
  "«isNull(a)➜not known(a)»",
  "«exists f(v > 1)➜f(v > 1)»",
  "«any(f(v > 1))➜f(v > 1)»",
  "«s➜known(s)»",
  "«a ?? 3➜coalesce(a, 3)» > 1",
  "«ifnull(a, 3)➜coalesce(a, 3)» > 1",
  "«a is 5➜a = 5»",
  '«s is not "x"➜s != "x"»',
  "«abs(a) is greater than b➜abs(a) > b»",
  "«a is below 5➜a < 5»",
  "«a between 1 and b➜a >= 1 and a <= b»",
  "«a in [1..5]➜a >= 1 and a <= 5»",
  "«a = 1 or 2➜a in [1, 2]»",
  "a > 1 «and < 5➜and a < 5»",
  "a «!==➜!=» 1",
  "«a xor b➜(a or b) and not (a and b)»",
  "«a & 4➜bitand(a, 4)» = 4",
  "«a | 4➜bitor(a, 4)» = 4",
  "«a > 1 unless b➜a > 1 and not (b)»",
  '«s like "x%"➜starts_with(s, "x")»',
  '«s like "%x%"➜contains(s, "x")»',
  '«s endsWith "x"➜ends_with(s, "x")»',
  '«s =~ "x"➜matches(s, "x")»',
  '«regex(s, "x")➜matches(s, "x")»',
  'matches(s, «/x+/➜"x+"»)',
  '«tags contains "x"➜"x" in tags»',
  '«tags.includes("x")➜"x" in tags»',
  '«tags in "x"➜"x" in tags»',
  "«tags.length➜count(tags)» > 1",
  "«len(s)➜length(s)» > 1",
  '«toUpperCase(s)➜upper(s)» = "X"',
  "«sum(f.v)➜sum(?v over f(v = ?v))» > 1",
  "«mean(?v over f(?v))➜avg(?v over f(?v))» > 1",
  "«count(e()) within 5m➜count(e() within 5m)» > 1",
  "a > «1,000,000➜1000000»",
  "a > «1_000➜1000»",
  "a > «0x10➜16»",
  "a > «$5.50➜5.50»",
  "a > «5%➜5 / 100»",
  "now() - due > «30 days➜30d»",
  "now() - due > «2w➜14d»",
  "now() - due > «1h 30m➜1h30m»",
  "now() - due > «days(30)➜30d»",
  "due < «3 hours ago➜now() - 3h»",
  "«now➜now()» > due",
  "«today()➜now()» > due",
  'due > «date("2026-11-27")➜time("2026-11-27")»',
  '«"2026-11-27"➜time("2026-11-27")» < due',
  'due > «2026-11-27T09:30:00Z➜time("2026-11-27T09:30:00Z")»',
  'due > «2026-11-27 09:30➜time("2026-11-27T09:30")»',
  'due > «27.11.2026➜time("2026-11-27")»',
  '«now() > 22:30➜during("22:30-24:00")»',
  '«during(Mon-Fri)➜during("Mon-Fri")»',
  '«during "Sat"➜during("Sat")»',
  '«weekday(now()) = "Mon"➜during("Mon")»',
  "«hour()➜hour(now())» > 5",
  "a > «prev(a)➜previous(a)»",
  "a > «previous a➜previous(a)»",
  "«delta(a)➜a - previous(a)» > 1",
  "«a changed➜changed(a)»",
  "«new a > 1➜changed(a)»",
  "«new(e(v > 1))➜new e(v > 1)»",
  "«on e()➜new e()»",
  "a «after 5m➜for 5m»",
  "a «-- it's the rule for a➜#»\n",
])("the condition %j is mended", (condition) => {
  expectMend(`${NAMES}rule r: if ${condition} then emit z()`);
});

test.each([
  "«➜rule NAME: »if a > 5 then z",
  "«when➜rule NAME: if» a > 5 then z",
  "rule r: then y\n«➜rule NAME: »if a > 5 then z",
  "«const LIMIT = 5➜parameter LIMIT = 5»",
  "«LIMIT = 5➜parameter LIMIT = 5»",
  'rule r: then z\n«let name: string = "x"➜parameter name = "x"»',
  "«input c is a number➜input c: number»",
  'input c: time «default 2026-11-27➜default "2026-11-27"»',
  ...["--", "%", ";;", "'", "REM", "<!--", "(*", '"""'].map((mark) => `«${mark}➜#» Doesn't run; see rule x.\ninput c`),
  '«zone Europe/Berlin➜zone "Europe/Berlin"»',
  'rule r: then z\n«timezone = "UTC"➜zone "UTC"»',
  "«arithmetic exact➜arithmetic decimal»",
  "«rule r: if a then y = 1 else y = 2➜decide y: if a then 1 else 2»",
  "rule r: if a then «set b += 2➜set b = b + 2»",
  "rule r: if a then «b++➜set b = b + 1»",
  "rule r: if a then «set b = null➜unset b»",
  "«rule r when➜rule r: if» a then z",
  "rule r: «unless a➜if not (a)» then z",
  "rule r «no-loop➜once»: if a then emit z()",
  "rule r «every hour➜every 1h»: if a then emit z()",
  "rule r «cooldown 5m by ?v➜cooldown 5m per ?v»: if e(?v) then emit z()",
  "«decide x➜decide x:»\n  if a then 1",
  "decide x: «when➜if» a then 1",
  "decide x: if a then 1 «elif➜if» b then 2",
  "decide x: if a then 1 «otherwise➜else» 2",
  "decide x: if a then 1 «else: 2➜else 2»",
  "decide x: if a «:➜then» 1",
  "«machine m initial on:➜machine m starts on:» from on to off",
  "«machine m: starts on➜machine m starts on:» from on to off",
  "machine m starts on: «from on -> off➜from on to off»",
  "machine m starts on:\n  «on -> off➜from on to off» if a",
  "machine m starts on: from on to off if a\n  «off to on➜from off to on» if b",
  "machine m starts on: «from *➜from any» to off",
  "machine m starts on: «from [on, off]➜from on, off» to off",
  'machine m starts on: from on to «0➜"0"»',
  "machine m starts on: from on to off «on e➜if new e()»",
  "machine m starts on: from on to off «for 5m➜after 5m»",
  "machine m starts on: from on to off if a «emit z()➜then emit z()»",
])("the statement %j is mended", (statement) => {
  expectMend(NAMES + statement);
});

test.each([
  "rule r «every day➜every 1d»: if a then emit z()",
  "rule r: if «now➜now()» > due then z",
  "rule r: if «a != null➜known(a)» then z",
  "rule r: then z = 5 «--➜#» five",
])("%j compiles in a base that declares nothing, and gets a warning that mends it", expectMend);

test.each([
  ['machine m:\n  from on to off\nrule r: if m = "on" then z', '2:1 the machine "m" needs a first state'],
  ["machine m starts on: from on to any", '"any" can only follow "from"'],
  ["machine m starts on: state on", "states need no declaration"],
  ['machine m starts on: from on to off rule r: if m = "idle" then z', 'its states are "on" and "off"'],
  ["decide x = if a then 1", '2:1 "decide x" needs a colon'],
  ["decide: if a then 1", "needs the name of an attribute"],
  ["decide x: if a then 1, if b then 2", "nothing between them"],
  ["decide x: if a then b = 1", 'a row gives a value to "x" only'],
  ["decide x: if a then emit z()", "a row gives only a value"],
  ["decide x: if a then true if x and b then true else false", 'write "until" or a machine'],
  ["rule r per ?v: if e(?v) then emit z()", '"per" needs a "cooldown"'],
  ["rule r once once: if a then emit z()", '"once" is given twice'],
  ["rule r: if a then emit z() every 5m", "rule NAME every 5m: if"],
  ["rule r: if a < 1 then z until a > 5", "if … until a > 5 then …"],
  ["rule r: if a then z\nend", "needs no ending"],
  ["rule r: then z = a > 1 ? 2 : 3", "write decide NAME"],
  ["rule r: then z = if a then 2 else 3", "write decide NAME"],
  ["rule r: if now() > due + 1 month then z", "no fixed length"],
  ["rule r: if f(v not in tags) then z", "?v not in tags"],
  ["rule r: if tags[0] = 1 then z", 'from "tags[0]"'],
  ['rule r: if a then print("x")', "emit print("],
  ["input c: string[]", "any input may have several values: write input c: string"],
  ['input c: [number] from "c"', "write input c: number"],
  ["input c: List<string>", "write input c: string"],
  ["input c: array", "any input may have several values: write input c"],
  ["fact g(c: string[])", 'a fact of its own with from "c[*]"'],
  [
    "fact g(a, c: number default 0)",
    "write c: number optional, and read it by coalesce(max(?v over FACT(…, c = ?v)), 0)",
  ],
  ['event g(\n  c from "x.y" default "none"\n)', 'write c optional from "x.y", and'],
  ['rule r: if due = "soon" then z', '"due" is a time, but "soon" is a string'],
  ["rule r: if s = previous(due) then z", "previous(due) is a time"],
  ["rule r: if ?d = due then z = lower(?d)", '"lower" needs a string, but ?d is a time'],
  ["rule r: then set due = s", '"due" is a time, but "s" is a string'],
  ["rule r: if e(time = true) then emit z()", 'the slot "time" is a time'],
  ['rule r: if "2026-11-27" < due then z', 'write time("2026-11-27")'],
  ['rule r: if due > "today" then z', "write now()"],
  ["rule r: if ?d = due then y rule q: if ?d = 1 then z = lower(?d)", "?d is a number"],
  ["inptu c", 'did you mean "input"?'],
  ["select a", "a statement starts with one of"],
])("%j gets one error, which says %j", (statement, words) => {
  expect(diagnosticsOf(NAMES + statement)).toEqual([expect.stringContaining(words)]);
});

test.each([
  ['rule r: if s = " -- " and c then z', 'unknown attribute "c"'],
  ["rule r: if c then z # -- note", 'unknown attribute "c"'],
  ["rule r: if a\n  % c = 0 then z", 'unknown attribute "c"'],
  ["rule r: if a -> z", 'write "then"'],
  ["rule r: if s in [\n  'x'] then z", "single quotes"],
  ["rule r: if a then make default(1)", 'declare it with "fact"'],
  ['rule r: if s = "is it? yes: no" thn z', 'did you mean "then"?'],
])("%j only looks like a slip, and keeps its own error", (statement, words) => {
  expect(diagnosticsOf(NAMES + statement)).toEqual([expect.stringContaining(words)]);
});
