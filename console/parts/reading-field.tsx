import type { JSX } from "preact";
import { Field } from "./form.tsx";

/** Takes the flags that the reader's warnings and errors name. */
export function ReadingField({ value, onChange }: { value: string; onChange(flags: string): void }): JSX.Element {
  return <Field label="Reading options" placeholder="--time Date,Time --sort" value={value} onChange={onChange} />;
}
