import { expect, test } from "vitest";
import { panel, textOf, useConsole, write } from "../../console/browser.ts";
import { decision, input, model } from "../../formats/dmn/models.ts";

const { open, published } = useConsole();

test("the console runs a DMN model, and fetches what reads it only then", async () => {
  await published("models", "input rpm: number\nrule fast: if rpm > 1000 then fast\n");
  const page = await open("models");
  const fetched: string[] = [];
  page
    .context()
    .on("request", (request) => fetched.push(...(request.url().match(/(dmn|dmn-moddle|lezer-feel)\.js$/g) ?? [])));
  await page.getByLabel("Sample events").fill('{"set": {"rpm": 1300}}');
  await textOf(panel(page, "Try")).toContain("+ fast");
  expect(fetched).toEqual([]);
  await write(page, model(input("rpm", "number"), decision("hertz", "decimal(rpm / 60, 1)")));
  await textOf(panel(page, "Try")).toContain("+ hertz = 21.7");
  expect(fetched.sort()).toEqual(["dmn-moddle.js", "dmn.js", "lezer-feel.js"]);
});
