/** What must hold of a history. Each check yields a sentence for what does not. */
import { groupBy } from "../../../shared/core/group-by.ts";
import { LARGE_ORDER } from "../workload/rules.ts";
import { clockTime } from "../world/trace.ts";
import { SECOND } from "../world/world.ts";
import { expectOfDevice, expectOfGuard, type Mark, type Spell, type State } from "./expected.ts";
import { type DeviceHistory, dueBy, type History, STALE_MS } from "./history.ts";
import { keepsPings, keepsReadings } from "./kept.ts";
import { unorderedSpans } from "./limits.ts";
import { changesOf, factText, marksOf, nameIn, type Observed, replay } from "./observed.ts";
import { DATA_OUTPUTS, followsData, keepsRows } from "./shared-data.ts";

type Problems = Iterable<string>;
/** Counts what was checked, to show that the checks are not idle. */
type Count = (what: string) => void;

/** An event arrives a moment after it is sent, or a few seconds after if its request has to be repeated. */
const TOLERANCE_MS: number = 5 * SECOND;

export function* check(history: History, count: Count): Problems {
  for (const device of history.devices) {
    const { name, lagMs } = device;
    const { marks, spells, state } = expectOfDevice(device);
    const observed = changesOf(history, name).flatMap((change) => marksOf(change, lagMs));
    const timed = observed.filter(({ text }) => !["edition", "ship", ...DATA_OUTPUTS].includes(nameIn(text)));
    yield* about(name, sameMarks(history, marks, timed, count));
    yield* about(name, shipsOnce(history, device, state, observed, count));
    yield* about(name, followsVersions(history, device));
    yield* about(name, readsLatest(history, device, count));
    yield* about(name, followsData(history, device, count));
    yield* about(name, endsRight(history, device, state));
    if (history.kept !== undefined) {
      yield* about(name, keepsReadings(history.kept, device));
      yield* about(name, keepsPings(history.kept, device));
    }
    yield* about(device.site, supportsSite(history, device, spells, count));
  }
  for (const [guard, devices] of groupBy(history.devices, ({ guard }) => guard)) {
    if (guard !== undefined) yield* about(guard, guardsRight(history, guard, devices, count));
  }
  for (const site of new Set(history.devices.map(({ site }) => site))) yield* about(site, alarmsRight(history, site));
  for (const subject of new Set(history.changes.map(({ change }) => change.subject))) {
    yield* about(subject, addsUp(history, subject));
  }
  yield* listsHolders(history);
  yield* keepsRows(history);
  yield* rejectsOnlyBadEvents(history, count);
}

function* about(subject: string, problems: Problems): Problems {
  for (const problem of problems) yield `${subject}: ${problem}`;
}

/** No false output and no missing one: for each name, the same marks in the same order, rightly dated and not overdue. */
function* sameMarks(
  history: History,
  expected: Mark[],
  observed: Observed[],
  count: Count,
  excuseFor: (mark: Mark) => string | undefined = () => undefined,
): Problems {
  const byName = ({ text }: Mark): string => nameIn(text);
  const [allWanted, allSeen] = [groupBy(expected, byName), groupBy(observed, byName)];
  for (const name of new Set([...allWanted.keys(), ...allSeen.keys()])) {
    const [wanted, seen] = [allWanted.get(name) ?? [], allSeen.get(name) ?? []];
    while (wanted.length + seen.length > 0) {
      const [want, got] = [wanted[0], seen[0]];
      if (want && got && isSame(want, got)) {
        if (got.publishedAt > dueBy(history, want.time)) yield `${show(got)} is overdue`;
        count(`outputs: ${name}`);
        wanted.shift();
        seen.shift();
        continue;
      }
      const isFalse = got !== undefined && got.time <= (want?.time ?? Infinity) + TOLERANCE_MS;
      const odd = (isFalse ? seen : wanted).shift() as Mark;
      const excuse = excuseFor(odd);
      if (excuse !== undefined) {
        count(`outputs excused by ${excuse}`);
        continue;
      }
      yield isFalse ? `false output ${show(odd)}; expected ${want ? show(want) : "no more"}` : `missing ${show(odd)}`;
      break;
    }
  }
}

function isSame(a: Mark, b: Mark): boolean {
  return a.text === b.text && Math.abs(a.time - b.time) <= TOLERANCE_MS;
}

/** A guard has no events of its own, so it may keep the time of any of its devices. */
function guardsRight(history: History, guard: string, devices: DeviceHistory[], count: Count): Problems {
  const expected = expectOfGuard(devices);
  const lags = devices.map(({ lagMs }) => lagMs).sort((a, b) => b - a);
  const unordered = unorderedSpans(history, devices);
  const excuseFor = ({ time }: Mark): string | undefined =>
    unordered.find(({ from, to }) => time >= from - TOLERANCE_MS && time <= to + TOLERANCE_MS)?.cause;
  let unmatched = expected;
  const heard = changesOf(history, guard).flatMap((change) => {
    const readings = lags.map((lag) => marksOf(change, lag));
    const possible = readings.filter((marks) => marks.every(({ time }) => time <= change.publishedAt + TOLERANCE_MS));
    // Two expected outputs may be exactly one lag apart. The earliest that has not been matched is then the one.
    const agreeing = possible.findLast((marks) => marks.every((mark) => unmatched.some((each) => isSame(each, mark))));
    const last = agreeing?.at(-1);
    if (last !== undefined) unmatched = unmatched.slice(unmatched.findIndex((each) => isSame(each, last)) + 1);
    // A late ping that ends an excused alarm has its own device's time, which need not be the slowest.
    return agreeing ?? possible.find((marks) => marks.every(excuseFor)) ?? possible[0] ?? marksOf(change);
  });
  return sameMarks(history, expected, heard, count, excuseFor);
}

/** An order ships at most once. It must, unless it is small, came under "large" and was gone before the end. */
function* shipsOnce(
  history: History,
  { inputs }: DeviceHistory,
  state: State | undefined,
  observed: Observed[],
  count: Count,
): Problems {
  const byText = groupBy(observed, ({ text }) => text);
  for (const order of inputs.flatMap((input) => (input.kind === "reading" && input.orders) || [])) {
    const [confirmed] = byText.get(`confirm(id=${order.id})`) ?? [];
    const [shipped, again] = byText.get(`ship(id=${order.id})`) ?? [];
    const isAllowed = ({ version }: Observed): boolean =>
      order.total > LARGE_ORDER ||
      history.activations.find((each) => each.version === version)?.edition.ships !== "large";
    const isOwed = (confirmed !== undefined && isAllowed(confirmed)) || state?.orders.includes(order);
    if (again !== undefined) yield `${show(again)} is an action repeated`;
    if (shipped === undefined && isOwed) yield `missing ship(id=${order.id})`;
    if (shipped !== undefined && !isAllowed(shipped)) yield `false output ${show(shipped)}`;
    if (shipped !== undefined) count(shipped.version === confirmed?.version ? "outputs: ship" : "outputs: ship, later");
  }
}

/** Each change is made by the rules that it names, and the versions follow the activations: none early, none stale. */
function* followsVersions(history: History, { name, lagMs }: DeviceHistory): Problems {
  const { activations } = history;
  let reached = 0;
  for (const [{ version, change, publishedAt }, held] of replay(changesOf(history, name))) {
    if (held.size === 0) continue;
    const happenedAt = Date.parse(change.at) + lagMs;
    reached = activations.findIndex(
      (each, index) =>
        index >= reached &&
        each.version === version &&
        each.askedAt <= publishedAt &&
        happenedAt <= (activations[index + 1]?.answeredAt ?? Infinity) + STALE_MS,
    );
    if (held.has(`edition=${activations[reached]?.edition.number}`)) continue;
    yield `the change published at ${clockTime(publishedAt)} cannot be of version ${version}`;
    return;
  }
}

/** A read that follows an output sees the commit that made it, or a later one. */
function* readsLatest({ lookups }: History, { name, inputs }: DeviceHistory, count: Count): Problems {
  for (const { order, facts, answeredAt } of lookups.filter(({ device }) => device === name)) {
    const since = inputs.slice(inputs.findIndex((input) => input.kind === "reading" && input.orders?.id === order));
    if (since.some((input) => input.time <= answeredAt && (input.kind === "deletion" || input.cancels === order)))
      continue;
    if (facts?.some((fact) => factText(fact).startsWith(`order(id=${order},`))) count("reads after an output");
    else yield `a read at ${clockTime(answeredAt)} lacks the order ${order}, which it had already confirmed`;
  }
}

/** Each event has been applied once, nothing given is lost, and nothing retracted is back. */
function* endsRight(history: History, { name }: DeviceHistory, state: State | undefined): Problems {
  const facts = history.facts.get(name)?.map(factText);
  const given = facts?.filter((text) =>
    ["readings", "spell", "order", "part", "model", "edition"].includes(nameIn(text)),
  );
  const expected = state && [
    `edition=${history.activations.at(-1)?.edition.number}`,
    `readings=${state.readings}`,
    `spell=${state.latest.spell}`,
    ...state.orders.map((slots) => factText({ fact: "order", slots })),
    ...(state.installed?.parts ?? []).map((slots) => factText({ fact: "part", slots })),
    ...(state.installed ? [`model=${state.installed.model}`] : []),
  ];
  yield* sameTexts("at the end it holds", given ?? ["no subject"], expected ?? ["no subject"]);
}

/**
 * The site reports each spell of a device once, and only while it lasts. A renaming or the site's deletion may hide a
 * spell for a while, since the two subjects do not move together, so each of those allows one more report.
 */
function* supportsSite(history: History, { name, site }: DeviceHistory, spells: Spell[], count: Count): Problems {
  const renamings = history.activations.filter(
    ({ edition }, index, all) => index > 0 && edition.support !== all[index - 1]?.edition.support,
  );
  const marks = changesOf(history, site)
    .flatMap((change) => marksOf(change))
    .filter(({ text }) => text.includes(`(device=${name},`));
  for (const { number, from, to } of spells) {
    const text = `warm_device(device=${name},spell=${number})`;
    const end = marks.findIndex((mark) => mark.text.slice(1) !== text);
    const own = marks.splice(0, end < 0 ? marks.length : end);
    const due = dueBy(history, to);
    const renamed = renamings.filter(({ askedAt, answeredAt }) => askedAt <= due && answeredAt + STALE_MS >= from);
    const deleted = history.siteDeletions.filter((each) => each.site === site && each.time >= from && each.time <= due);
    const upsets = renamed.length + deleted.length;
    const shownBy = dueBy(history, Math.max(from, ...renamed.map(({ answeredAt }) => answeredAt)));
    const mustShow = upsets === 0 || (deleted.length === 0 && shownBy < to);
    const stray = own.find(({ publishedAt }) => publishedAt < from || publishedAt > due) ?? own[2 * (1 + upsets)];
    const last = own.at(-1);
    // A site that moves first hides the spell until its device has followed.
    const lastsUntil = ({ publishedAt }: Observed): number =>
      upsets === 0 ? publishedAt : dueBy(history, publishedAt);
    count(upsets === 0 ? "spells" : "spells across a renaming or deletion");
    if (stray !== undefined) yield `false output ${show(stray)}; the spell ended at ${clockTime(to)}`;
    else if (last?.text.startsWith("+")) yield `${show(last)} was not withdrawn; the spell ended at ${clockTime(to)}`;
    else if (mustShow && !(last && lastsUntil(last) >= to)) yield `missing ${text} up to ${clockTime(to)}`;
    else continue;
    return;
  }
  if (marks[0] !== undefined) yield `false output ${show(marks[0])}`;
}

function* alarmsRight(history: History, site: string): Problems {
  for (const [{ publishedAt }, held] of replay(changesOf(history, site))) {
    if (held.size > 0 && (!held.has("alarm") || held.size === 1)) {
      yield `after the change published at ${clockTime(publishedAt)} it holds only ${[...held].join(" ")}`;
      return;
    }
  }
  yield* sameTexts("at the end it holds", history.facts.get(site)?.map(factText) ?? [], []);
}

/** A consumer who applies the changes in order adds nothing that it has, and removes nothing that it lacks. */
function* addsUp(history: History, subject: string): Problems {
  if (!history.facts.has(subject)) yield "has outputs, but is no subject of this base";
  const held = new Set<string>();
  for (const mark of changesOf(history, subject).flatMap((change) => marksOf(change))) {
    const fact = mark.text.slice(1);
    if (mark.text[0] === "-" ? !held.delete(fact) : mark.text[0] === "+" && held.size === held.add(fact).size) {
      yield `${show(mark)} does not follow from the changes before it`;
      return;
    }
  }
}

function* listsHolders({ holders, facts }: History): Problems {
  for (const [output, listed] of holders) {
    const holding = [...facts].filter(([, held]) => held?.map(factText).includes(output));
    yield* sameTexts(`the index for ${output} lists`, listed, [...new Map(holding).keys()]);
  }
}

/** No healthy message is rejected or dead-lettered, and no bad event is dropped in silence. */
function* rejectsOnlyBadEvents({ badEvents, fatalEvents, rejections, deadLetters }: History, count: Count): Problems {
  const reports = [
    { kind: "rejection", texts: rejections.map((each) => JSON.stringify(each)), ids: [...badEvents] },
    { kind: "dead letter", texts: deadLetters, ids: [...badEvents, ...fatalEvents] },
  ];
  for (const { kind, texts, ids } of reports) {
    const unreported = new Set(ids);
    for (const text of texts) {
      const id = ids.find((bad) => text.includes(`"${bad}"`));
      if (id === undefined) yield `a ${kind} for a healthy message: ${text.slice(0, 500)}`;
      else if (unreported.delete(id)) count(`outputs: ${kind}`);
    }
    for (const id of unreported) yield `no ${kind} for the event ${id}`;
  }
}

function* sameTexts(what: string, actual: string[], expected: string[]): Problems {
  const extra = actual.filter((text, index) => !expected.includes(text) || actual.indexOf(text) < index);
  const lacking = expected.filter((text) => !actual.includes(text));
  if (extra.length + lacking.length > 0) yield `${what} [${extra.join(" ")}] in place of [${lacking.join(" ")}]`;
}

function show(mark: Mark | Observed): string {
  const published = "publishedAt" in mark ? ` (published at ${clockTime(mark.publishedAt)})` : "";
  return `${mark.text} at ${clockTime(mark.time)}${published}`;
}
