/** `npm run build`: everything that the package ships under dist/. */
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Plugin } from "esbuild";
import { buildHandlers } from "./build/handlers.ts";
import { listPackages, printNotices } from "./build/notices.ts";
import { buildDeclarations, buildPackage } from "./build/package.ts";
import { ROOT } from "./build/root.ts";
import { bundleThread } from "./build/thread.ts";

const DIST: string = join(ROOT, "dist");

rmSync(DIST, { recursive: true, force: true });
const bundled: Set<string> = new Set();
const plugins: Plugin[] = [listPackages(bundled)];
await Promise.all([buildPackage(DIST, plugins), buildHandlers(join(DIST, "lambda"), plugins)]);
writeFileSync(join(DIST, "thread.cjs"), await bundleThread(plugins));
writeFileSync(join(DIST, "THIRD-PARTY-NOTICES.txt"), printNotices(bundled));
buildDeclarations(join(DIST, "types"));
