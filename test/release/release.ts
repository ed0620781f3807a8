/** The library of an earlier release. `PONENS_RELEASE` names a checkout of it that has its packages installed. */
import { resolve } from "node:path";
import type * as Ponens from "../../shared/index.ts";

if (process.env.PONENS_RELEASE === undefined) throw new Error("set PONENS_RELEASE to a checkout of a release");

export const release: typeof Ponens = await import(resolve(process.env.PONENS_RELEASE, "shared/index.ts"));
