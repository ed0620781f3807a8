import type { JSX } from "preact";
import { Select } from "../form.tsx";

export const DEFAULT_OVERLAP: number = 86_400;

const CHOICES = [
  ["0", "Not at all: it has leaked"],
  ["3600", "For an hour"],
  [String(DEFAULT_OVERLAP), "For a day"],
  ["604800", "For a week"],
  ["2592000", "For 30 days"],
] as const;

/** How long an old secret stays valid beside the new one. */
export function OverlapChoice({
  seconds,
  onChange,
}: {
  seconds: number;
  onChange(seconds: number): void;
}): JSX.Element {
  return (
    <Select
      label="Keep the old secret"
      choices={CHOICES}
      value={String(seconds)}
      onChange={(choice) => onChange(Number(choice))}
    />
  );
}
