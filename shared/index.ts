/** The `ponens` library. It is synchronous and deterministic, and runs wherever JavaScript does. */
export { type CompileOptions, check, compile, load, type RuleSource } from "./compile.ts";
export type { HostFunction } from "./compiler/expression.ts";
export type { PartitionOptions } from "./compiler/partition/options.ts";
export type { Partition } from "./compiler/partition/partition.ts";
export { CompileError, type Diagnostic, EventError, LimitError, PonensError } from "./core/errors.ts";
export { DEFAULT_LIMITS, type Limits } from "./core/limits.ts";
export type { Value } from "./core/value.ts";
export type * from "./engine/backward/types.ts";
export { printProof, printWhy, printWhyNot } from "./engine/explain/print-proof.ts";
export type { Artifact, RuleBase } from "./engine/rule-base.ts";
export type { SavedSubject } from "./engine/state/saved.ts";
export type { Subject } from "./engine/subject.ts";
export type * from "./engine/types.ts";
export type { RuleFormat } from "./formats/rules/rule-files.ts";
export type { Declarations, Program } from "./language/program.ts";
export type { Source } from "./language/syntax/sources.ts";
export { type Learned, type LearnOptions, type LearnProgress, learn, type Row } from "./learn/learn.ts";
export { type Delivery, Network, type NetworkOptions, type Outcome, type SubjectStore } from "./simulate/network.ts";
