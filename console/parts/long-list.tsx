import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { useArrowKeys } from "./use-arrow-keys.ts";

type Props<Item> = {
  items: readonly Item[];
  /** How many to show until the user asks for more. */
  first?: number;
  class?: string;
  keyOf?(item: Item): string;
  children(item: Item, index: number): ComponentChildren;
};

/** Plain lists of rows are one stop for the Tab key. Trees, and lists that run across the page, are not. */
const ONE_STOP: RegExp = /^$|choices|entries|effects/;

/** A list of any length, of which only the first items are rendered. */
export function LongList<Item>({
  items,
  first = 25,
  class: variant,
  keyOf,
  children,
}: Props<Item>): JSX.Element | null {
  const [shown, setShown] = useState<number>(first);
  const arrowKeys = useArrowKeys();
  if (items.length === 0) return null;
  return (
    <ul class={variant} ref={ONE_STOP.test(variant ?? "") ? arrowKeys : undefined}>
      {items.slice(0, shown).map(
        (item: Item, index: number): JSX.Element => (
          <li key={keyOf?.(item) ?? index}>{children(item, index)}</li>
        ),
      )}
      {items.length > shown && (
        <li>
          <More onMore={(): void => setShown(shown * 3)}>
            Show more ({(items.length - shown).toLocaleString("en")} left)
          </More>
        </li>
      )}
    </ul>
  );
}

export function More({ onMore, children }: { onMore?: () => void; children: ComponentChildren }): JSX.Element | null {
  if (onMore === undefined) return null;
  return (
    <button type="button" class="link" onClick={onMore}>
      {children}
    </button>
  );
}
