/** The editor's help, and its find and replace. */
import { expect, test } from "vitest";
import { button, eventually, textOf, useConsole } from "../../console/browser.ts";
import { inspect } from "../../console/inspect.ts";
import { repeat } from "../../language/read.ts";

const { open, published } = useConsole();

async function openEditor(base: string) {
  const page = await open(base);
  await page.getByRole("link", { name: "Rules", exact: true }).click();
  return { page, editor: page.getByRole("textbox", { name: "Rules" }) };
}

test("in a base of 1,200 rules, a rule far below is found, and a name is replaced everywhere", async () => {
  const rules = repeat(1200, (index) => `rule r${index}: if celsius = ${index} then band = ${index}`);
  await published("large", `input celsius: number\n${rules}\n`);
  const { page, editor } = await openEditor("large");
  await button(page, "Find").click();
  await page.keyboard.type("r1187:");
  await page.keyboard.press("Enter");
  await textOf(editor.locator(".cm-activeLine")).toBe("rule r1187: if celsius = 1187 then band = 1187");
  await page.getByRole("textbox", { name: "Find" }).fill("celsius");
  await page.getByRole("textbox", { name: "Replace with" }).pressSequentially("kelvin");
  await button(page, "Next").click();
  await inspect(page, "editor-find");
  await button(page, "Replace all").click();
  await textOf(editor.locator(".cm-activeLine")).toBe("rule r1187: if kelvin = 1187 then band = 1187");
  await page.keyboard.press("Escape");
  await page.keyboard.press("ControlOrMeta+Home");
  await textOf(editor.locator(".cm-activeLine")).toBe("input kelvin: number");
  // A rule that still read the old name would be an error.
  await eventually(() => page.locator(".problems").getAttribute("aria-busy")).toBe("false");
  await textOf(page.locator(".problems")).toBe("1,200 rules, no problems");
  await page.keyboard.press("ControlOrMeta+f");
  expect(await page.getByRole("textbox", { name: "Find" }).inputValue()).toBe("celsius");
});

test("a name of another file is explained as text, completed, and leads to that file", async () => {
  const comment = "<img src=x onerror=alert(1)>";
  await published("two", [
    { file: "rules.rules", text: "rule stuck: if  job( ) as ?j then remove ?j\n" },
    { file: "types.rules", text: `# Jobs\r\n\r\n# ${comment}\r\nfact job(id: number, stage: string)\r\n` },
  ]);
  const { page, editor } = await openEditor("two");
  const line = editor.locator(".cm-activeLine");
  await editor.click();
  await page.keyboard.press("ControlOrMeta+Home");
  for (let column = 0; column < "rule stuck: if  job(".length; column++) await page.keyboard.press("ArrowRight");
  await page.keyboard.type("sta");
  await page.keyboard.press("Control+Space");
  const option = page.getByRole("option").filter({ hasText: "stage: string" });
  await option.click();
  await page.keyboard.type('="new"');
  await page.keyboard.press("Shift+Alt+F");
  await page.keyboard.type(", id > 0");
  await eventually(() => line.textContent()).toBe('rule stuck: if job(stage = "new", id > 0) as ?j then remove ?j');

  const box = await line.locator(".token-keyword").nth(1).boundingBox();
  const help = page.locator(".cm-tooltip .help");
  // An update of the editor, such as the result of a check, cancels a hover that has not opened yet.
  await eventually(async () => {
    await page.mouse.move(0, 0);
    await page.mouse.move(box.x + box.width * 2, box.y + box.height / 2);
    return help.waitFor({ timeout: 2000 }).then(
      () => true,
      () => false,
    );
  }).toBe(true);
  await textOf(help).toContain(`stage: string) is a fact ${comment} Read by stuck.`);
  await button(page, "Go to definition").click();
  await textOf(line).toBe("fact job(id: number, stage: string)");
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.type("output job");
  await page.keyboard.press("F12");
  expect(await page.evaluate("getSelection().anchorNode.textContent.slice(getSelection().anchorOffset)")).toMatch(
    /^job\(/,
  );
});
