import type { JSX } from "preact";
import { describeHitPolicy, HIT_POLICIES } from "../../../shared/formats/rules/tables/hit-policy.ts";
import { useWorkspace } from "../../shell/workspace.ts";

/**
 * The policy for tables that name none. One table names its own in the grid, so this is offered for several. It stays in
 * sight while one is set, since it also applies to files opened later.
 */
export function HitPolicyChoice({ tableCount }: { tableCount: number }): JSX.Element | null {
  const { draft, edit } = useWorkspace();
  const { files, format, hitPolicy, partition } = draft;
  if (tableCount < 2 && hitPolicy === undefined) return null;
  return (
    <select
      aria-label="Default hit policy"
      title="For decision tables that name no hit policy of their own"
      value={hitPolicy ?? ""}
      onChange={({ currentTarget }) => edit({ files, format, hitPolicy: currentTarget.value || undefined, partition })}
    >
      <option value="">No default hit policy</option>
      {HIT_POLICIES.map((policy) => (
        <option key={policy} value={policy}>
          Default: {describeHitPolicy(policy)}
        </option>
      ))}
    </select>
  );
}
