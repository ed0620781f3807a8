/** Imports one subject. */
import { PonensError } from "../../../core/errors.ts";
import { overLimit } from "../../../core/limits.ts";
import type { RuleBase } from "../../../engine/rule-base.ts";
import { importSubject } from "../../infer/import-subject.ts";
import { overServiceLimit } from "../../limits.ts";
import { jsonLength } from "../../store/encoding/size.ts";
import type { SubjectMetadata } from "../../store/subjects/metadata.ts";
import type { RecordOf } from "../records.ts";
import { importedMetadata } from "../subject-state.ts";
import type { Staging } from "./staging.ts";

/** Returns when the subject's wake-up is due, if it has one. */
export async function stageSubject(staging: Staging, record: RecordOf<"subject">): Promise<number | undefined> {
  const { service, id, staged } = staging;
  const { subject, hash, saved, state } = record;
  if (subject === undefined ? hash === undefined || (saved ?? state.buffered) !== undefined : hash !== undefined)
    throw new PonensError(
      "bad-export",
      "a subject has its name, or only a hash if it has no facts and no buffered events",
    );
  if (saved !== undefined && saved.id !== subject)
    throw new PonensError("bad-export", "the saved subject has another name");
  const data = staged.manifest?.revision;
  const name = { subject: subject ?? "", hash };
  const metadata = importedMetadata(state, { ...id, ...name }, { ...staged, data }, service.config, service.now());
  const rules = await ownRules(staging, saved === undefined ? staged.version : state.version, metadata);
  check(staging, rules, record);
  const base = { ...id, ...staged, ruleCount: rules.ruleCount, data, rules };
  return importSubject(service, base, name, { saved, metadata });
}

/** Earlier shared data is not exported. Storing a subject draws no conclusions, so the defaults serve in its place. */
async function ownRules(
  { service, id, staged }: Staging,
  version: number,
  { data }: SubjectMetadata,
): Promise<RuleBase> {
  const { manifest } = staged;
  const rules = await service.bases.version({ ...id, version, manifest, data: data === manifest?.revision ? data : 0 });
  if (rules === undefined)
    throw new PonensError("bad-export", `the subject is under version ${version}, which the export lacks`);
  return rules;
}

/** A subject that the engine cannot restore would fail at each of its events, so every error of the engine counts. */
function check({ service: { config } }: Staging, rules: RuleBase, { saved, state }: RecordOf<"subject">): void {
  const { limits, serviceLimits } = config;
  try {
    if (Math.max(jsonLength(saved), jsonLength(state)) > serviceLimits.subjectBytes)
      throw overServiceLimit(serviceLimits, "subjectBytes", "bytes in one subject");
    if (saved === undefined) return;
    const restored = rules.restoreSubject(saved);
    if (restored.factCount > limits.facts) throw overLimit(limits, "facts", "facts in one subject");
    restored.save();
    restored.facts();
    restored.nextDeadline();
  } catch (cause) {
    throw cause instanceof PonensError
      ? cause
      : new PonensError("bad-export", "this is not a saved subject", { cause });
  }
}
