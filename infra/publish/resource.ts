/** What the construct and the publish function agree on. */
import type { Value } from "../../shared/core/value.ts";
import type { ReadSettings } from "../../shared/formats/options.ts";
import type { BaseSource } from "../../shared/service/api/publish.ts";

/**
 * CloudFormation passes every value as text. `Digest` is that of the rules file, so new rules or data cause an update.
 * `Data` is `DataDigests` as JSON, if there are any.
 */
export type RuleBaseResource = { Tenant: string; Base: string; Digest: string; Reevaluate: string; Data?: string };

/** A parameter's value, or where a table's gzipped file is in the layer. */
export type StackData = { name: string; digest: string } & (
  | { value: Value | null }
  | { path: string; settings: ReadSettings & { file?: string } }
);

export type DataDigests = [name: string, digest: string][];

export type RulesDocument = BaseSource & { data?: StackData[] };

/** A `RulesDocument` as JSON, at the root of the function's layer. */
export const RULES_FILE: string = "rules.json";
export const RULES_PATH_VARIABLE: string = "PONENS_RULES_PATH";
