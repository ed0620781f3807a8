/** The licences of the packages whose code is copied into the bundles. */
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Plugin } from "esbuild";
import { groupBy } from "../../shared/core/group-by.ts";
import { ROOT } from "./root.ts";

const PACKAGE: RegExp = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const NOTICE: RegExp = /^(?:licen[cs]e|notice|copying)/i;
const RULE: string = "=".repeat(80);

/** Adds to `folders` each package of which a build has written any code. */
export function listPackages(folders: Set<string>): Plugin {
  return {
    name: "list-packages",
    setup(build): void {
      build.initialOptions.metafile = true;
      build.onEnd(({ metafile }) => {
        for (const { inputs } of Object.values(metafile?.outputs ?? {}))
          for (const [file, { bytesInOutput }] of Object.entries(inputs)) {
            const folder = PACKAGE.exec(file)?.[0];
            if (folder !== undefined && bytesInOutput > 0) folders.add(resolve(ROOT, folder));
          }
      });
    },
  };
}

/** Packages with the same text share one copy of it. */
export function printNotices(folders: Iterable<string>): string {
  const notices = [...folders].map(noticeOf).sort((a, b) => a.title.localeCompare(b.title, "en"));
  const sections = [...groupBy(notices, ({ text }) => text)].map(([text, packages]) =>
    [RULE, ...new Set(packages.map(({ title }) => title)), RULE, "", text].join("\n"),
  );
  return `${["The files in this folder contain code from the following packages.", ...sections].join("\n\n")}\n`;
}

function noticeOf(folder: string): { title: string; text: string } {
  const read = (file: string): string => readFileSync(join(folder, file), "utf8").replaceAll("\r\n", "\n").trim();
  const { name, version, license, author } = JSON.parse(read("package.json"));
  const files = readdirSync(folder).filter((file) => NOTICE.test(file));
  if (files.length === 0 && typeof license !== "string") throw new Error(`${name} is bundled, but states no licence`);
  const by = author === undefined ? "" : ` Its author is ${author.name ?? author}.`;
  return {
    title: `${name} ${version}${typeof license === "string" ? ` (${license})` : ""}`,
    text:
      files.sort().map(read).join("\n\n") ||
      `Published with no licence file, under https://spdx.org/licenses/${license}.html.${by}`,
  };
}
