import { beforeAll, describe, expect, test } from "bun:test";
import { gzipSync } from "node:zlib";
import { sourceDigest } from "../../scripts/assets.ts";
import { digest } from "../../src/ui/built.ts";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectProblem, form, PDF, PNG } from "../support/client.ts";
import { eventsIn } from "../support/feeds.ts";
import { suite } from "../support/suite.ts";

const HTML = { accept: "text/html,*/*;q=0.8" };
const MARKUP = `<img src=x onerror="alert(1)">"'><i class=injected>`;
const ABSTRACT = `**Bold** <em>kept</em> Vec<T> [good](https://example.org/) [bad](javascript:alert(1)) ![x](https://example.org/x.png)

<a href="&#106;avascript:x" onclick="x">link</a><script>alert(1)</script><iframe src="/"></iframe></div></main><p style="color:red">end <b>open`;

test("the pages' scripts are built from their present source: if not, run `bun run assets`", async () =>
  expect(digest).toBe(await sourceDigest()));

suite("an empty schedule", {}, ({ server, guest }) => {
  test("a browser is sent to it, and it says how to import", async () => {
    expect((await guest.get("/", HTML)).headers.get("location")).toBe(`${server.url}/schedule`);
    const { text, headers } = await guest.get("/schedule", HTML);
    expect(text).toContain("hallway import");
    expect(headers.get("content-security-policy")).toMatch(
      /^default-src 'none'; script-src 'self'; style-src 'self';.*frame-ancestors \*/,
    );
  });

  test.each([
    ["/schedule", 25_000],
    ["/admin", 80_000],
  ])("%s needs under %i bytes of script, gzipped", async (path, budget) => {
    const sources = [...(await guest.get(path, HTML)).text.matchAll(/<script(?: src="(.*?)")?/g)].map(
      ([, source]) => source,
    );
    expect(sources).toHaveLength(1);
    expect(gzipSync((await guest.get(sources[0])).bytes).length).toBeWithin(500, budget);
  });
});

suite("the schedule", {}, ({ server, guest, admin }) => {
  const open = browsing();

  beforeAll(async () => {
    await admin.patch("/conference", { title: MARKUP, timezone: "Europe/Berlin", ratings_open: true });
    await admin.create("/room", [{ name: MARKUP }, { name: "Annex" }]);
    const links = [{ type: MARKUP, url: 'https://example.org/"><i>', title: MARKUP }];
    await admin.create("/speaker", { name: MARKUP, title: MARKUP, company: MARKUP, bio: ABSTRACT, links });
    const at = (start_time, end_time, room) => ({ day: "2027-05-14", start_time, end_time, room });
    await admin.create("/v2/talk", [
      {
        title: MARKUP,
        subtitle: MARKUP,
        track: MARKUP,
        format: MARKUP,
        abstract: ABSTRACT,
        type: "panel",
        details: { moderator: MARKUP },
        links,
        speakers: [1],
        ...at("10:00", "11:00", 1),
      },
      { title: "Café talk", track: "Web", ...at("10:00", "10:30", 2) },
      { title: "Overlapping", status: "cancelled", ...at("10:15", "12:00", 2) },
      { title: "Undated" },
    ]);
    await admin.put("/speaker/1/photo", PNG);
    await admin.create("/talk/1/attachments", form({ title: MARKUP, file: new File([PDF], "a.pdf") }));
  });

  test("an abstract is sanitised, and a missing talk is a page for a browser", async () => {
    const [, prose] = /<div class="prose">(.*?)<\/div>/s.exec((await guest.get("/schedule/talk/1")).text);
    expect(prose).toContain(
      '<strong>Bold</strong> <em>kept</em> Vec&lt;T&gt; <a href="https://example.org/" rel="nofollow noopener" target="_blank">good</a> <a>bad</a>',
    );
    expect(prose).not.toMatch(/<(img|script|iframe|\/main)|javascript|onclick|style=/);
    expect(prose).toContain("<b>open</b></p>");
    expect(await guest.get("/schedule/talk/9", HTML)).toMatchObject({ status: 404, type: "text/html" });
    expectProblem(await guest.get("/schedule/speaker/x"), 404);
  });

  describe.skipIf(NO_BROWSER)(`in a browser${NEEDS_BROWSER}`, () => {
    test.each([
      "/schedule",
      `/schedule?q=${encodeURIComponent(MARKUP)}`,
      "/schedule/talk/1",
      "/schedule/speaker/1",
    ])("%s keeps markup as text, and passes axe", async (path) => {
      const page = await open(server.url + path, { viewport: { width: 390, height: 800 } });
      expect(await page.locator("main").innerText()).toContain(MARKUP);
      expect(await page.locator(".injected, [onerror], iframe").count()).toBe(0);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
      await expectAccessible(page);
      expect(page.faults).toEqual([]);
    });

    test("without JavaScript it is a grid that can be searched and filtered", async () => {
      const page = await open(`${server.url}/schedule`, {
        javaScriptEnabled: false,
        viewport: { width: 1440, height: 900 },
      });
      const [first, second, third] = await Promise.all(
        [0, 1, 2].map((index) => page.locator("article").nth(index).boundingBox()),
      );
      expect([
        first.y === second.y,
        first.x < second.x,
        second.x + second.width <= third.x,
        second.y < third.y,
      ]).toEqual([true, true, true, true]);
      await page.getByRole("searchbox").fill("cafe");
      await page.getByLabel("Filter by room").selectOption("Annex");
      await Promise.all([page.waitForURL(/q=cafe/), page.getByRole("button", { name: "Show" }).click()]);
      expect(await page.locator("article > a").allInnerTexts()).toEqual(["Café talk"]);
    });

    test("by keyboard, a talk is starred, kept and put in a calendar, and what runs now is marked", async () => {
      const page = await open(`${server.url}/schedule`, { viewport: { width: 1440, height: 900 } });
      await page.getByRole("link", { name: "Café talk" }).focus();
      await page.keyboard.press("Tab");
      await page.keyboard.press("Space");
      await page.clock.setFixedTime(new Date("2027-05-14T10:45:00+02:00"));
      await page.reload();
      expect(await page.getByRole("button", { pressed: true }).getAttribute("aria-label")).toBe(
        "Star Café talk",
      );
      const calendar = await guest.get(
        await page.getByRole("link", { name: "Starred as a calendar" }).getAttribute("href"),
      );
      expect(eventsIn(calendar.text).map(({ summary }) => summary)).toEqual(["Café talk"]);
      expect(await page.locator(".running > a").allInnerTexts()).toEqual([MARKUP]);
      await page.getByRole("button", { name: "Light or dark" }).click();
      expect(await page.evaluate(() => getComputedStyle(document.documentElement).colorScheme)).toBe("dark");
      await expectAccessible(page);
    });

    test("a talk shows its photo and takes a rating, framed in another site", async () => {
      const body = `<title>Site</title><iframe width="800" height="1500" src="${server.url}/schedule/talk/1"></iframe>`;
      using site = Bun.serve({
        hostname: "127.0.0.1",
        port: 0,
        fetch: () => new Response(body, { headers: { "content-type": "text/html" } }),
      });
      const frame = (await open(site.url.href)).frameLocator("iframe");
      await frame.getByRole("radio", { name: "4" }).check();
      await frame.getByRole("button", { name: "Send rating" }).click();
      await frame.getByText("Thank you").waitFor();
      const photo = frame.locator("img.face");
      await photo.scrollIntoViewIfNeeded();
      expect(await photo.evaluate((image) => image.decode().then(() => image.naturalWidth))).toBe(1);
      expect(await admin.list("/talk/1/ratings")).toMatchObject([{ score: 4, comment: null }]);
    });
  });
});
