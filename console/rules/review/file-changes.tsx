import type { JSX } from "preact";
import type { FileDiff } from "../../engine/compare-files.ts";
import type { DiffLine } from "../../engine/line-diff.ts";
import { LongList } from "../../parts/long-list.tsx";
import type { Files } from "../files/use-files.ts";

const LINES_AT_FIRST: number = 60;

export function FileChanges({ diff, files }: { diff: FileDiff; files: Files }): JSX.Element {
  const { before, after, lines, added, removed } = diff;
  const line = lines.find((each) => each.before === undefined || each.after === undefined);
  const edit = (): void => {
    const number =
      line?.after ?? lines.findLast((each, at) => each.after && at < lines.indexOf(line as DiffLine))?.after;
    files.open(after, { severity: "warning", code: "changed", message: "", line: number ?? 1, column: 1, length: 0 });
  };
  return (
    <details class="file-changes" open={before !== undefined && after !== undefined}>
      <summary>
        <bdi>{after ?? before}</bdi>{" "}
        {before !== after && (
          <span class="badge">{before === undefined ? "new" : after === undefined ? "removed" : `was ${before}`}</span>
        )}{" "}
        {added > 0 && <span class="sign added">+{added}</span>}{" "}
        {removed > 0 && <span class="sign removed">−{removed}</span>}
      </summary>
      <LongList class="diff" items={lines} first={LINES_AT_FIRST}>
        {(each, at) => <Line line={each} follows={lines[at - 1]} />}
      </LongList>
      {after !== undefined && (
        <button type="button" class="link" onClick={edit}>
          Show in the editor
        </button>
      )}
    </details>
  );
}

function Line({
  line: { text, before, after },
  follows,
}: {
  line: DiffLine;
  follows: DiffLine | undefined;
}): JSX.Element {
  const Tag = before === undefined ? "ins" : after === undefined ? "del" : "div";
  const isAfterGap = before !== undefined && follows?.before !== undefined && before > follows.before + 1;
  return (
    <Tag class={isAfterGap ? "line after-gap" : "line"}>
      <span class="line-number" data-number={after ?? before} />
      <code>{text}</code>
    </Tag>
  );
}
