import type { JSX } from "preact";
import { tellRuleFormat } from "../../../shared/formats/rules/rule-format.ts";
import { describeHitPolicy, HIT_POLICIES } from "../../../shared/formats/rules/tables/hit-policy.ts";
import { useWorkspace } from "../../shell/workspace.ts";

/** The policy for tables that name none. It stays in sight while one is set, since it also applies to files opened later. */
export function HitPolicyChoice(): JSX.Element | null {
  const { draft, edit } = useWorkspace();
  const { files, format, hitPolicy, partition } = draft;
  const hasTable = files.some(({ file, text }) => (format ?? tellRuleFormat(text, file)) === "table");
  if (!hasTable && hitPolicy === undefined) return null;
  return (
    <select
      aria-label="Hit policy"
      title="For decision tables that name no hit policy of their own"
      value={hitPolicy ?? ""}
      onChange={({ currentTarget }) => edit({ files, format, hitPolicy: currentTarget.value || undefined, partition })}
    >
      <option value="">No default hit policy</option>
      {HIT_POLICIES.map((policy) => (
        <option key={policy} value={policy}>
          {describeHitPolicy(policy)}
        </option>
      ))}
    </select>
  );
}
