import type { JSX } from "preact";
import { inWorker } from "../engine/in-worker.ts";
import { Select } from "../parts/form.tsx";
import { useLoad } from "../parts/use-load.ts";
import { useWorkspace } from "../shell/workspace.ts";

const TYPING_PAUSE_MS: number = 300;

const ROLES = [
  { role: "subject", label: "Subject column", none: "None: all are one subject" },
  { role: "time", label: "Time column", none: "None: no time passes" },
] as const;

/** Offers the samples' columns for the subject and the time. A choice is written into the reading options. */
export function SampleRoles(): JSX.Element | null {
  const { draft, samples = "", reading = "", setReading } = useWorkspace();
  const { value: survey } = useLoad(
    () => inWorker("surveySamples", draft, samples, reading),
    [draft, samples, reading],
    {
      delayMs: TYPING_PAUSE_MS,
    },
  );
  if (survey === undefined || survey.columns.length === 0) return null;
  return (
    <div class="sample-roles">
      {ROLES.map(({ role, label, none }) => {
        const chosen = survey[role] ?? "";
        const names = chosen === "" ? survey.columns : [...new Set([...survey.columns, chosen])];
        return (
          <Select
            key={role}
            label={label}
            choices={[["", none], ...names.map((name) => [name, name] as const)]}
            value={chosen}
            hint={survey.guessed.includes(role) ? "A guess. Change it if it is wrong." : undefined}
            onChange={(name) => setReading(withFlag(reading, role, name))}
          />
        );
      })}
    </div>
  );
}

/** The flags with another value for one of them. An empty value says that there is no such column. */
function withFlag(flags: string, name: string, value: string): string {
  const others = flags.replace(new RegExp(`(?:^|\\s)--${name}(?:=|\\s+)(?:"[^"]*"|'[^']*'|\\S+)`, "g"), "");
  const written = /^[^\s"']+$/.test(value) ? value : value.includes('"') ? `'${value}'` : `"${value}"`;
  return `${others} --${name} ${written}`.trim();
}
