/** The code of an earlier release. `PONENS_RELEASE` names a checkout of it that has its packages installed. */
import { resolve } from "node:path";
import type * as Ponens from "../../shared/index.ts";

if (process.env.PONENS_RELEASE === undefined) throw new Error("set PONENS_RELEASE to a checkout of a release");

const ROOT: string = process.env.PONENS_RELEASE;

// biome-ignore lint/suspicious/noExplicitAny: the release's own types are not at hand
export function importFromRelease(path: string): Promise<any> {
  return import(resolve(ROOT, path));
}

export const release: typeof Ponens = await importFromRelease("shared/index.ts");
