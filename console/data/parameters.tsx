import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ParameterList, ParametersSet } from "../../client/types.ts";
import type { Value } from "../../shared/core/value.ts";
import { Code } from "../parts/code.tsx";
import { Field, Form } from "../parts/form.tsx";
import { Panel } from "../parts/panel.tsx";
import { Confirm } from "../parts/settings/dialog.tsx";
import { useSubmit } from "../parts/settings/use-submit.ts";
import { Empty, Loaded } from "../parts/states.tsx";
import { useLoad } from "../parts/use-load.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { Changed, type Outcome } from "./changed.tsx";
import { fromText, suggestionsFor, textOf } from "./values.ts";

type Parameter = ParameterList["parameters"][number];

export function Parameters(): JSX.Element {
  const { base, active } = useWorkspace();
  const list = useLoad(() => base.parameters(), [base, active]);
  const [last, setLast] = useState<{ after: ParametersSet; over: unknown; outcome: Outcome }>();
  const set = async (name: string, value: Value | null): Promise<void> => {
    const after = await base.setParameters({ [name]: value });
    const message = `${name} is ${value === null ? "reset" : "saved"}.`;
    setLast({ after, over: list.value, outcome: { message, unchanged: after.unchanged } });
  };
  return (
    <Panel title="Parameters">
      <Loaded load={list}>
        {(loaded) => {
          const { parameters } = last?.over === loaded ? last.after : loaded;
          return parameters.length === 0 ? (
            <Empty title="These rules have no parameters">
              For a value that changes with no new version, declare one: <Code text="parameter limit = 80" />
            </Empty>
          ) : (
            <ul class="entries parameters">
              {parameters.map((parameter) => (
                <Entry key={parameter.name} parameter={parameter} onSet={(value) => set(parameter.name, value)} />
              ))}
            </ul>
          );
        }}
      </Loaded>
      {list.value?.parameters.some(({ type }) => type === "number") && (
        <small>A duration is shown in milliseconds. You can type one with its unit, such as 5m.</small>
      )}
      {last && <Changed outcome={last.outcome} />}
    </Panel>
  );
}

function Entry({ parameter, onSet }: { parameter: Parameter; onSet(value: Value | null): Promise<void> }): JSX.Element {
  const { name, type, value, set, unused } = parameter;
  const { mayDeploy } = useWorkspace();
  const [typed, setTyped] = useState<string>();
  const [resetting, setResetting] = useState(false);
  const { run, busy, error } = useSubmit(typed);
  const stored = textOf(value, type);
  const fallback = parameter.default === undefined ? undefined : textOf(parameter.default, type);
  const isEdited = typed !== undefined && typed !== stored;
  const change = async (to: Value | null): Promise<void> => {
    await onSet(to);
    setTyped(undefined);
    setResetting(false);
  };
  const save = (): void => {
    if (isEdited) run(() => change(fromText(typed, type)));
  };
  const about = `${type} · ${fallback === undefined ? "no default" : `default ${fallback || '""'}`}`;
  return (
    <li>
      <Form onSubmit={save}>
        <Field
          label={name}
          value={typed ?? stored}
          placeholder={value === undefined ? "no value" : undefined}
          readOnly={!mayDeploy || unused}
          suggestions={suggestionsFor(type)}
          hint={unused ? "Not in the active version. It is kept for a rollback." : about}
          error={error?.message.replace(/^parameter ".*?": /, "")}
          onChange={setTyped}
        />
        {mayDeploy && (
          <div class="row">
            <button
              type="submit"
              class={isEdited ? "primary" : undefined}
              aria-label={`Save ${name}`}
              aria-disabled={!isEdited || busy}
            >
              Save
            </button>
            <button type="button" aria-label={`Reset ${name}`} aria-disabled={!set} onClick={() => setResetting(set)}>
              Reset
            </button>
          </div>
        )}
      </Form>
      {resetting && (
        <Confirm title={`Reset ${name}?`} action="Reset" work={() => change(null)} onCancel={() => setResetting(false)}>
          <p>
            Its value <code>{stored}</code> is dropped.{" "}
            {fallback === undefined ? (
              "It then has no value."
            ) : (
              <>
                It goes back to <code>{fallback}</code>.
              </>
            )}
          </p>
        </Confirm>
      )}
    </li>
  );
}
