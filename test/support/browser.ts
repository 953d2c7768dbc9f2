import { afterAll, expect } from "bun:test";
import { chromium } from "playwright-core";

const fullBrowser =
  process.env.HALLWAY_BROWSER ??
  Bun.which("chromium") ??
  Bun.which("chromium-browser") ??
  Bun.which("google-chrome");

/** The same engine without the browser's own interface, which opens a page with a quarter of the work. */
const headlessShell = process.env.HALLWAY_BROWSER ?? Bun.which("chromium-headless-shell") ?? fullBrowser;

export const NO_BROWSER = !fullBrowser;
export const NEEDS_BROWSER = NO_BROWSER ? " (skipped: no Chromium on the PATH or in HALLWAY_BROWSER)" : "";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
export const launchBrowser = ({ full = false } = {}) =>
  chromium.launch({ executablePath: full ? fullBrowser : headlessShell, args: QUIET });

/**
 * Gives a way to open pages, each in a fresh profile. A page's `faults` are its errors and refused loads.
 * `full` is for what the headless shell lacks, such as installing an app.
 */
export function browsing({ full = false } = {}) {
  let browser;
  afterAll(() => browser?.close());
  return async (url, options = {}) => {
    browser ??= await launchBrowser({ full });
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

/** Loading axe takes longer than most runs of it, so a document gets it once. */
async function loadAxe(frame) {
  if (await frame.evaluate(() => "axe" in window)) return;
  const source = await Bun.file(Bun.resolveSync("axe-core/axe.min.js", import.meta.dir)).text();
  await frame.evaluate(`${source}; axe.configure({ allowedOrigins: ["<unsafe_all_origins>"] })`);
}

/** Fails for a violation that axe calls serious or critical, in either theme. */
export async function expectAccessible(page) {
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    await Promise.all(page.frames().map(loadAxe));
    const grave = await page.evaluate(async () => {
      const { violations } = await axe.run({ resultTypes: ["violations"] });
      return violations
        .filter(({ impact }) => impact === "serious" || impact === "critical")
        .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    });
    expect(grave, page.url()).toEqual([]);
  }
}
