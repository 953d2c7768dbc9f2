import { afterAll, expect } from "bun:test";
import AxeBuilder from "@axe-core/playwright";
import { chromium } from "playwright-core";

const executablePath =
  process.env.HALLWAY_BROWSER ??
  Bun.which("chromium") ??
  Bun.which("chromium-browser") ??
  Bun.which("google-chrome");

export const NO_BROWSER = !executablePath;
export const NEEDS_BROWSER = NO_BROWSER ? " (skipped: no Chromium on the PATH or in HALLWAY_BROWSER)" : "";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
export const launchBrowser = () => chromium.launch({ executablePath, args: QUIET });

/** Gives a way to open pages, each in a fresh profile. A page's `faults` are its errors and refused loads. */
export function browsing() {
  let browser;
  afterAll(() => browser?.close());
  return async (url, options = {}) => {
    browser ??= await launchBrowser();
    const page = await (await browser.newContext(options)).newPage();
    page.setDefaultTimeout(20_000);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "console",
      (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()),
    );
    page.on(
      "request",
      (request) => /^http:\/\/127\.0\.0\.1:|^data:|^blob:/.test(request.url()) || faults.push(request.url()),
    );
    await page.goto(url);
    return Object.assign(page, { faults });
  };
}

/** Fails for a violation that axe calls serious or critical, in either theme. */
export async function expectAccessible(page) {
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
    const grave = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    expect(
      grave.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      page.url(),
    ).toEqual([]);
  }
}
