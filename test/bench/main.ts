/** `npm run bench [-- NAME…]`. Each benchmark has a process of its own, so that none warms or fills another's heap. */
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";

const here = (name: string) => new URL(name, import.meta.url);
const FILES = ["./", "./service/"]
  .flatMap((folder) => readdirSync(here(folder)).map((file) => folder + file))
  .filter((file) => file.endsWith(".ts") && /^export async function run\(/m.test(readFileSync(here(file), "utf8")));
const NAMES = FILES.map((file) => basename(file, ".ts"));

const chosen = process.argv.slice(2);
const unknown = chosen.filter((name) => !NAMES.includes(name));
if (unknown.length > 0) {
  console.error(`unknown benchmark ${unknown.join(", ")}; choose from ${NAMES.join(", ")}`);
  process.exitCode = 2;
} else if (chosen.length === 1) {
  await (await import(FILES[NAMES.indexOf(chosen[0])])).run();
} else {
  console.log(
    `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node.js ${process.version}`,
  );
  for (const name of chosen.length > 0 ? chosen : NAMES) {
    console.log();
    const { status } = spawnSync(process.execPath, [...process.execArgv, fileURLToPath(import.meta.url), name], {
      stdio: "inherit",
    });
    if (status !== 0) process.exitCode = 1;
  }
}
