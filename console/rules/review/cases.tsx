import type { JSX } from "preact";
import type { Diagnostic } from "../../../shared/core/errors.ts";
import { counted } from "../../../shared/core/phrases.ts";
import type { CaseRun } from "../../engine/cases.ts";
import { LongList } from "../../parts/long-list.tsx";
import { Loaded } from "../../parts/states.tsx";
import type { Load } from "../../parts/use-load.ts";
import { unusedName } from "../files/names.ts";
import { NEW_FILES } from "../files/new-files.ts";
import type { Files } from "../files/use-files.ts";
import { ProblemList } from "../problems.tsx";
import { describeRun, failedIn, failuresOf, problemsOf } from "./case-run.ts";
import { Section } from "./section.tsx";

export function Cases({ files, testing }: { files: Files; testing: Load<CaseRun | undefined> }): JSX.Element {
  if (!files.all.some(({ kind }) => kind === "cases")) {
    const { file, text } = NEW_FILES.cases;
    const add = (): void => files.add({ file: unusedName(file, new Set(files.all.map((each) => each.file))), text });
    return (
      <Section title="Cases" outcome="none">
        <div class="row">
          <button type="button" onClick={add}>
            Write cases
          </button>
          <small>They say what the rules must do, and are kept with the version.</small>
        </div>
      </Section>
    );
  }
  const run = testing.busy ? undefined : testing.value;
  const show = (problem: Diagnostic): void => files.open(problem.file, { ...problem });
  return (
    <Section title="Cases" outcome={run && describeRun(run)} tone={problemsOf(run).length > 0 ? "bad" : "good"}>
      <Loaded<CaseRun> load={{ ...testing, value: run }}>{(value) => <Results run={value} onShow={show} />}</Loaded>
    </Section>
  );
}

function Results({ run, onShow }: { run: CaseRun; onShow(problem: Diagnostic): void }): JSX.Element {
  const { errors, results, unfired, ruleCount } = run;
  const passed = results.filter(({ failures }) => failures.length === 0);
  return (
    <>
      <ProblemList problems={errors} withFiles onShow={onShow} />
      <LongList class="entries" items={failedIn(run)}>
        {(result) => (
          <>
            <strong>{result.name}</strong>
            <ProblemList problems={failuresOf(result)} withFiles onShow={onShow} />
            {result.failures.some(({ details }) => details.length > 0) && (
              <code class="statement">{result.failures.flatMap(({ details }) => details).join("\n")}</code>
            )}
          </>
        )}
      </LongList>
      {passed.length > 0 && (
        <details>
          <summary>{counted(passed.length, "case")} passed</summary>
          <LongList items={passed}>{({ name }) => name}</LongList>
        </details>
      )}
      {results.length > 0 && unfired.length > 0 && (
        <details>
          <summary>
            Fired by no case: {unfired.length} of {counted(ruleCount, "rule")}
          </summary>
          <LongList items={unfired}>{({ rule }) => <code>{rule}</code>}</LongList>
        </details>
      )}
    </>
  );
}
