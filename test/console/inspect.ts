/** Checks a view as it stands, wide and narrow, light and dark. `PONENS_SCREENSHOTS` names a folder for a picture of each. */
import { join } from "node:path";
import axe from "axe-core";
import type { Page } from "playwright-core";
import { expect } from "vitest";

const WIDTHS = { wide: 1280, narrow: 390 };

async function seriousFaults(page: Page) {
  // What is being loaded again is dimmed until it is ready.
  await page.locator('[aria-busy="true"]').first().waitFor({ state: "detached" });
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  const { violations }: axe.AxeResults = await page.evaluate("axe.run({ resultTypes: ['violations'] })");
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ target, failureSummary }) => `${id} at ${target}: ${failureSummary}`));
}

/** Fails if axe-core finds something serious, or if the page is wider than the window. */
export async function inspect(page: Page, name: string) {
  const before = page.viewportSize();
  const folder = process.env.PONENS_SCREENSHOTS;
  for (const [size, width] of Object.entries(WIDTHS)) {
    await page.setViewportSize({ width, height: 800 });
    for (const colorScheme of ["light", "dark"] as const) {
      await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
      await page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
      const view = `${name}-${size}-${colorScheme}`;
      if (folder) await page.screenshot({ path: join(folder, `${view}.png`), fullPage: true });
      // Two of the four cover both layouts and both sets of colours.
      if ((size === "wide") === (colorScheme === "light"))
        await expect.poll(() => seriousFaults(page), { message: view, timeout: 20_000 }).toEqual([]);
    }
    const overflow = () => page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth");
    await expect.poll(overflow, { message: `${name} is wider than a ${size} window`, timeout: 10_000 }).toBe(0);
  }
  await page.emulateMedia({ colorScheme: null, reducedMotion: null });
  if (before) await page.setViewportSize(before);
}
