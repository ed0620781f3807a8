/** The local stack with its console, and Chromium to look at it. */
import { readFileSync } from "node:fs";
import { type Browser, chromium, type Locator, type Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { Client } from "../../client/http.ts";
import type { RuleFile } from "../../client/types.ts";
import { loadConsole } from "../../infra/local/console.ts";
import { consoleLink, type LocalStack, type LocalStackOptions, startLocalStack } from "../../infra/local/stack.ts";

const PATIENCE_MS = 60_000;
export const TENANT = "acme";

export const fileText = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
export const button = (within: Page | Locator, name: string) => within.getByRole("button", { name, exact: true });
export const link = (within: Page | Locator, name: string) => within.getByRole("link", { name, exact: true });
export const panel = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
export const eventually = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: PATIENCE_MS });

/** The text of an element as it comes to be, with white space folded. */
export const textOf = (locator: Locator) =>
  eventually(async () => (await locator.allInnerTexts()).join(" ").replace(/\s+/g, " "));

type Opening = {
  apiKey?: string;
  width?: number;
  /** With "", the console chooses the view. */
  view?: string;
  /** That of another service, which serves `assets()`. */
  url?: string;
  /** Runs in the page before the console does. */
  prepare?(): void;
};

/** Each test fails on a console error, a breach of the content security policy, or a request to another host. */
export function useConsole(options: LocalStackOptions = {}) {
  let stack: LocalStack;
  let browser: Browser;
  let assets: Awaited<ReturnType<typeof loadConsole>>;
  let faults: string[] = [];
  let expected: string[] = [];

  beforeAll(async () => {
    assets = await loadConsole(undefined, (problem) => expect.unreachable(problem));
    stack = await startLocalStack({ ...options, assets });
    browser = await chromium.launch({ executablePath: process.env.PONENS_CHROMIUM ?? "/usr/bin/chromium" });
  });
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    // Chromium logs each request that fails, so a test that provokes one says so.
    const found = faults.filter((fault) => !expected.some((words) => fault.includes(words)));
    [faults, expected] = [[], []];
    expect(found).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    await stack?.stop();
  });

  async function open(base?: string, opening: Opening = {}) {
    const { apiKey = stack.apiKey, width = 1280, view = "rules", url = stack.url, prepare } = opening;
    const context = await browser.newContext({ viewport: { width, height: 800 } });
    context.setDefaultTimeout(PATIENCE_MS);
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on("weberror", (thrown) => faults.push(String(thrown.error().stack)));
    context.on("request", (request) => request.url().startsWith(`${url}/`) || faults.push(request.url()));
    context.on("dialog", (dialog) => {
      if (dialog.type() !== "beforeunload") faults.push(`dialog: ${dialog.message()}`);
      return dialog.accept();
    });
    await context.addInitScript(() =>
      addEventListener("securitypolicyviolation", (event) => console.error(`CSP: ${event.violatedDirective}`)),
    );
    if (prepare) await context.addInitScript(prepare);
    const page = await context.newPage();
    await page.goto(consoleLink({ ...stack, url, apiKey }, TENANT, base) + (base && view ? `&view=${view}` : ""));
    return page;
  }

  const tenant = () => new Client({ url: stack.url, apiKey: stack.apiKey }).tenant(TENANT);
  async function published(name: string, rules: string | RuleFile[]) {
    const base = tenant().base(name);
    await base.publish(rules);
    return base;
  }

  return {
    open,
    published,
    tenant,
    assets: () => assets,
    expectLogged: (words: string) => expected.push(words),
    faults: () => faults.splice(0),
  };
}

export async function write(page: Page, rules: string) {
  await page.getByRole("textbox", { name: "Rules" }).click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(rules);
}
