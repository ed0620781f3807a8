/** `ask` on rule files: the records go through the rules, and then each subject is asked. */

import { PonensError } from "../../shared/core/errors.ts";
import type { Answer } from "../../shared/engine/backward/types.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import type { Subject } from "../../shared/engine/subject.ts";
import { describeSubject } from "../../shared/simulate/describe.ts";
import { Network, type Outcome } from "../../shared/simulate/network.ts";
import { UsageError } from "../errors.ts";
import { finalTime } from "../flags/clock.ts";
import { checkSupposedNames } from "../names.ts";
import type { Terminal } from "../output/terminal.ts";
import { eachRecord, isAlone, reportRejection, withRecordNotice } from "../records/feed.ts";
import { type GoodRecord, type Place, reportBadRecord, shareStandardInput } from "../records/input.ts";
import { NoticeLog } from "../records/notice-log.ts";
import { SpillStore } from "../records/spill-store.ts";
import { checkAskedGoal, loadRulesWithData } from "../rules.ts";
import { tableFiles } from "../shared-data.ts";
import { Consultation } from "./consultation.ts";
import type { AskFlags } from "./flags.ts";
import type { Asker, Suppositions } from "./interview.ts";

export async function askRules(paths: string[], flags: AskFlags, terminal: Terminal): Promise<void> {
  shareStandardInput(...paths, ...tableFiles(flags), flags.input, flags.interactive ? "-" : undefined);
  if (flags.input === undefined && (flags.subject ?? flags.time ?? flags.advance) !== undefined) {
    throw new UsageError("--subject, --time and --advance are about the records of --input; add that");
  }
  const base: RuleBase = await loadRulesWithData(paths, flags, terminal);
  checkAskedGoal(flags.goal, base);
  checkSupposedNames(flags, base.program);
  const consultation: Consultation = new Consultation(flags, terminal);
  const spillStore: SpillStore = new SpillStore(base);
  try {
    if (flags.input === undefined) {
      const subject: Subject = base.createSubject("1");
      if (base.readsClock) subject.skipTo(Date.now());
      await consultation.answer(undefined, askerOf(subject, flags));
    } else {
      const network: Network = new Network(base, {
        separateClocks: flags.separateClocks,
        dropRepeats: true,
        store: spillStore,
      });
      await askEachSubject(network, consultation, flags, terminal);
    }
  } finally {
    spillStore.close();
    consultation.close();
  }
}

function askerOf(subject: Subject, { goal, questionOrder, maxAnswers }: AskFlags): Asker {
  return (supposed: Suppositions): Answer => subject.ask(goal, { ...supposed, questionOrder, maxAnswers });
}

async function askEachSubject(
  network: Network,
  consultation: Consultation,
  flags: AskFlags,
  terminal: Terminal,
): Promise<void> {
  const { base }: Network = network;
  const finishesAtOnce: boolean = !base.crossesSubjects && flags.advance === undefined;
  const notices = new NoticeLog(flags, terminal);
  let place: Place = { line: 0 };

  function report(outcome: Outcome): void {
    if (outcome.type === "rejected") reportRejection(outcome, place, flags, terminal);
    else notices.addChange(outcome.change, place.line);
  }

  async function answer(id: string): Promise<void> {
    const subject: Subject = flags.separateClocks && !flags.advance ? network.subject(id) : network.subjectNow(id);
    try {
      await consultation.answer(id, askerOf(subject, flags));
    } catch (error) {
      if (!(error instanceof PonensError) || error.code !== "limit-exceeded") throw error;
      const named: PonensError = new PonensError(error.code, `the goal at ${describeSubject(id)}: ${error.message}`);
      reportBadRecord({ line: place.line, error: named }, flags, terminal);
    }
  }

  const clockOf = (subject: string): number | null => network.subject(subject).clock;
  await eachRecord(base, flags, terminal, clockOf, async (record: GoodRecord): Promise<void> => {
    place = record;
    const passing: boolean = finishesAtOnce && isAlone(record, network);
    for (const outcome of network.applyInSteps(record.subject, record.event)) report(withRecordNotice(outcome, record));
    if (!passing || !network.has(record.subject)) return;
    await answer(record.subject);
    network.forget(record.subject);
  });
  const time = finalTime(flags, network, terminal);
  if (time !== null) for (const outcome of network.advanceInSteps(time)) report(outcome);
  notices.finish();
  for (const id of network.ids()) await answer(id);
}
