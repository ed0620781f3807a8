import { expect, test } from "vitest";
import { sheet } from "../../formats/workbooks/build.ts";
import { useService } from "../../service/api/service.ts";
import { ponens, scratch } from "../ponens.ts";

const service = useService();

function run(args: string[], stdin?: string) {
  return ponens(args, { stdin, env: { PONENS_URL: service.stack.url, PONENS_API_KEY: service.stack.apiKey } });
}

test.each([
  ["fees.csv", "size,fee\n> 1,2\n> 2,3\n", "C+", 5],
  [
    "fees.xlsx",
    sheet([
      ["size", "fee"],
      ["> 1", 7],
      ["> 2", 8],
    ]),
    "C#",
    2,
  ],
])(
  "%s keeps its hit policy through a deploy, a dry run, an export and an import",
  async (file, content, policy, fee) => {
    const path = scratch({ [file]: content, "review.rules": "rule review: if fee >= 2 then review" });
    const [source, target] = [service.newTenant(), service.newTenant()];
    const deploy = ["deploy", path(file), path("review.rules"), "--tenant", source.name, "--base", "fees"];
    expect(await run([...deploy, "--hit-policy", policy])).toMatchObject({ code: 0 });
    await source.base("fees").send({ subject: "s", set: { size: 9 } }, { wait: true });
    const tried = async (other: string) => (await run([...deploy, "--hit-policy", other, "--dry-run"])).stdout;
    expect(await tried(policy)).not.toContain("fee =");
    expect(await tried("C>")).toContain("fee =");

    const exported = await run(["export", "--tenant", source.name]);
    expect(await run(["import", "--tenant", target.name], exported.stdout)).toMatchObject({ code: 0 });
    const copy = target.base("fees");
    expect(await copy.version(1)).toMatchObject({ hitPolicy: policy });
    await copy.send({ subject: "t", set: { size: 9 } }, { wait: true });
    expect((await copy.subject("t")).outputs).toMatchObject([
      { attribute: "fee", value: fee },
      { attribute: "review" },
    ]);
  },
);
