import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { BaseInfo } from "../../client/types.ts";
import { counted } from "../../shared/core/phrases.ts";
import { Field, Form, NAME_RULE } from "../parts/form.tsx";
import { LongList } from "../parts/long-list.tsx";
import { Panel } from "../parts/panel.tsx";
import { Empty } from "../parts/states.tsx";
import { goTo, linkTo } from "./route.ts";

export function BaseList({ bases }: { bases: BaseInfo[] }): JSX.Element {
  const [name, setName] = useState<string>("");
  return (
    <Panel title="Rule bases">
      {bases.length === 0 && <Empty title="No rule base yet">Name one below, and write its first rules.</Empty>}
      <LongList class="choices" items={bases} first={50}>
        {({ base, version, ruleCount }: BaseInfo): JSX.Element => (
          <a href={linkTo({ base })}>
            {base}
            <small>
              version {version}, {counted(ruleCount, "rule")}
            </small>
          </a>
        )}
      </LongList>
      <Form onSubmit={(): void => goTo({ base: name })}>
        <Field label="New rule base" value={name} onChange={setName} {...NAME_RULE} />
        <button type="submit" class="primary">
          Start
        </button>
      </Form>
    </Panel>
  );
}
