import type { JSX, TargetedEvent } from "preact";
import { useRef } from "preact/hooks";
import type { OpenedFile } from "../engine/open-files.ts";

type Props = { label: string; multiple?: boolean; busy: boolean; onOpen(files: Promise<OpenedFile[]>): void };

export function FileButton({ label, multiple, busy, onOpen }: Props): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const open = ({ currentTarget }: TargetedEvent<HTMLInputElement>): void => {
    const chosen = [...(currentTarget.files ?? [])];
    // Otherwise the same file could not be opened again after it is changed.
    currentTarget.value = "";
    if (chosen.length === 0) return;
    onOpen(
      Promise.all(chosen.map(async (each) => ({ file: each.name, bytes: new Uint8Array(await each.arrayBuffer()) }))),
    );
  };
  return (
    <>
      <button type="button" disabled={busy} onClick={() => input.current?.click()}>
        {label}
      </button>
      <input ref={input} type="file" hidden multiple={multiple} onChange={open} />
    </>
  );
}
