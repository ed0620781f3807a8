import { useState } from "preact/hooks";
import type { PageOptions } from "../../client/types.ts";
import { type Load, type LoadOptions, useLoad } from "./use-load.ts";

/** `more` is there unless the list has ended. */
export type Pages<Page> = Load<Page[]> & { more: (() => void) | undefined };

type Options<Page> = LoadOptions & { first: number; sizeOf(page: Page): number };

const MAX_PAGE_SIZE: number = 1000;
/** A filter can leave page after page empty. */
const PAGES_AT_FIRST: number = 5;

/**
 * Loads the start of a paged list. It is always read from the first page, so that it stays consistent when it is
 * reloaded. `more` doubles its length, so that the rereading costs about as much as reading only the next pages would.
 */
export function usePages<Page extends { cursor?: string }>(
  read: (page: PageOptions) => Promise<Page>,
  inputs: unknown[],
  { first, sizeOf, ...options }: Options<Page>,
): Pages<Page> {
  const [scale, setScale] = useState<number>(1);
  const readAll = async (): Promise<Page[]> => {
    const pages: Page[] = [];
    let left: number = first * scale;
    let cursor: string | undefined;
    do {
      const page: Page = await read({ limit: Math.min(left, MAX_PAGE_SIZE), cursor });
      pages.push(page);
      left -= sizeOf(page);
      cursor = page.cursor;
    } while (cursor !== undefined && left > 0 && pages.length < PAGES_AT_FIRST * scale);
    return pages;
  };
  const load: Load<Page[]> = useLoad(readAll, [...inputs, scale], options);
  return { ...load, more: load.value?.at(-1)?.cursor === undefined ? undefined : (): void => setScale(scale * 2) };
}
