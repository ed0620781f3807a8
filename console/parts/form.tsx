import type { ComponentChildren, JSX } from "preact";
import { useId } from "preact/hooks";

/** What the API takes for the name of a tenant or a base. */
export const NAME_RULE = {
  required: true,
  pattern: "[a-z0-9][a-z0-9_\\-]{0,62}",
  title: "Up to 63 of a-z, 0-9, _ and -, starting with a letter or a digit",
} as const;

const MAX_SUGGESTIONS: number = 200;

export function Form({ onSubmit, children }: { onSubmit(): void; children: ComponentChildren }): JSX.Element {
  const submit = (event: Event): void => {
    event.preventDefault();
    onSubmit();
  };
  return (
    <form class="form" onSubmit={submit}>
      {children}
    </form>
  );
}

/** `hint` and `error` are shown under the control, and are read out with it. */
type Labels = { label: string; hint?: string; error?: string };

type TextProps = Labels & { value: string; onChange(value: string): void; placeholder?: string };

type FieldProps = TextProps & {
  type?: "password" | "search";
  suggestions?: string[];
  required?: boolean;
  readOnly?: boolean;
  /** With "new-password", the browser does not fill in the API key that it has saved for this site. */
  autocomplete?: "new-password";
  pattern?: string;
  title?: string;
};

type Control = { id: string; "aria-describedby"?: string; "aria-invalid"?: true };

type LabelledProps = Labels & { whole?: boolean; children(control: Control): ComponentChildren };

function Labelled({ label, hint, error, whole, children }: LabelledProps): JSX.Element {
  const id = useId();
  const notes = hint || error ? `${id}-notes` : undefined;
  return (
    <div class={whole ? "field whole" : "field"}>
      <label for={id}>{label}</label>
      {children({ id, "aria-describedby": notes, "aria-invalid": error ? true : undefined })}
      {notes && (
        <div id={notes}>
          {error && (
            <p class="refusal" role="alert">
              {error}
            </p>
          )}
          {hint && <small>{hint}</small>}
        </div>
      )}
    </div>
  );
}

export function Field({ label, hint, error, onChange, suggestions, ...attributes }: FieldProps): JSX.Element {
  return (
    <Labelled label={label} hint={hint} error={error}>
      {(control) => (
        <>
          <input
            {...(attributes as Pick<FieldProps, "value">)}
            {...control}
            list={suggestions && `${control.id}-list`}
            autocomplete={attributes.autocomplete ?? "off"}
            autocapitalize="off"
            spellcheck={false}
            onInput={(event) => onChange(event.currentTarget.value)}
          />
          {suggestions && (
            <datalist id={`${control.id}-list`}>
              {suggestions.slice(0, MAX_SUGGESTIONS).map((suggestion) => (
                <option key={suggestion} value={suggestion} />
              ))}
            </datalist>
          )}
        </>
      )}
    </Labelled>
  );
}

export function TextArea({
  label,
  hint,
  error,
  onChange,
  ...attributes
}: TextProps & { rows: number; required?: boolean }): JSX.Element {
  return (
    <Labelled label={label} hint={hint} error={error} whole>
      {(control) => (
        <textarea
          {...attributes}
          {...control}
          autocapitalize="off"
          spellcheck={false}
          onInput={(event) => onChange(event.currentTarget.value)}
        />
      )}
    </Labelled>
  );
}

type SelectProps<Choice extends string> = Labels & {
  /** Each choice with its words. */
  choices: readonly (readonly [Choice, string])[];
  value: Choice;
  onChange(choice: NoInfer<Choice>): void;
};

export function Select<Choice extends string>({
  choices,
  value,
  onChange,
  ...labels
}: SelectProps<Choice>): JSX.Element {
  return (
    <Labelled {...labels}>
      {(control) => (
        <select {...control} value={value} onChange={(event) => onChange(event.currentTarget.value as Choice)}>
          {choices.map(([choice, words]) => (
            <option key={choice} value={choice}>
              {words}
            </option>
          ))}
        </select>
      )}
    </Labelled>
  );
}
