import { beforeAll, describe, expect, test } from "bun:test";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectProblem, expectStatus } from "../support/client.ts";
import { suite } from "../support/suite.ts";

const BROWSER = { accept: "text/html,application/xhtml+xml,*/*;q=0.8" };

suite("the rating form", {}, ({ server, guest, admin }) => {
  const open = browsing();
  const post = (talk, fields, headers = {}) =>
    guest.post(`/talk/${talk}/ratings`, new URLSearchParams(fields), { ...BROWSER, ...headers });
  const outcomeOf = (reply) => expectStatus(reply, 303).headers.get("location").split("/rating/")[1];

  beforeAll(async () => {
    await admin.patch("/conference", { ratings_open: true });
    await admin.create("/v2/talk", [
      { title: "First" },
      { title: "Second" },
      { title: "Secret", status: "draft" },
    ]);
  });

  test("a refusal leads to a page that explains it, and sets no cookie", async () => {
    const invalid = await post(1, { score: "6" }, { referer: `${server.url}/schedule/talk/1?lang=fr` });
    expect([outcomeOf(invalid), invalid.headers.get("set-cookie")]).toEqual(["invalid?lang=fr", null]);
    expect((await guest.get(invalid.headers.get("location"))).text).toContain("Il faut une note de 1 à 5");
    const ofDraft = await guest.get((await post(3, { score: "3" })).headers.get("location"), BROWSER);
    expect([ofDraft.status, ofDraft.text.includes("Secret")]).toEqual([404, false]);
    expectProblem(await guest.get("/schedule/talk/1/rating/constructor"), 404);
    await admin.patch("/conference", { ratings_open: false });
    expect(outcomeOf(await post(1, { score: "3" }))).toBe("closed");
    expect(await admin.list("/talk/1/ratings")).toEqual([]);
  });

  test("the cookie is the same for everyone, and goes only to one talk's ratings", async () => {
    const common = `rated=${(await guest.read("/conference")).guid}; Max-Age=31536000; Path=/talk/1/ratings; HttpOnly`;
    expect((await post(1, { score: "3" })).headers.getSetCookie()).toEqual([
      `${common}; SameSite=Lax`,
      `${common}; Secure; SameSite=None; Partitioned`,
    ]);
    expect(outcomeOf(await post(1, { score: "3" }, { cookie: "rated=another-conference" }))).toBe("stored");
  });

  test("a program gets the record and no cookie, however often it rates", async () => {
    const cookie = `rated=${(await guest.read("/conference")).guid}`;
    for (const accept of ["*/*", "text/html, image/gif, image/jpeg, */*; q=.2"]) {
      const { status, body, headers } = await post(1, { score: "4" }, { accept, cookie });
      expect([status, body.score, headers.get("set-cookie")]).toEqual([201, 4, null]);
    }
  });

  describe.skipIf(NO_BROWSER)(`in a browser${NEEDS_BROWSER}`, () => {
    async function rate(page, score) {
      await page.getByRole("radio", { name: score }).check();
      await page.locator(".rating button").click();
    }

    test("without JavaScript each talk is rated once, in the page's language", async () => {
      const page = await open(`${server.url}/schedule/talk/1?lang=de`, { javaScriptEnabled: false });
      await page.getByRole("textbox").fill("Sehr schön");
      await rate(page, "5");
      await page.getByRole("heading", { name: "Vielen Dank" }).waitFor();
      await page.reload();
      await page.getByRole("link", { name: "Zurück zum Beitrag" }).click();
      await rate(page, "1");
      await page.getByRole("heading", { name: "schon bewertet" }).waitFor();
      await page.goto(`${server.url}/schedule/talk/2`);
      await rate(page, "2");
      await page.getByRole("heading", { name: "Thank you" }).waitFor();
      expect(await admin.list("/talk/1/ratings")).toMatchObject([{ score: 5, comment: "Sehr schön" }]);
      expect(await admin.list("/talk/2/ratings")).toMatchObject([{ score: 2, comment: null }]);
    });

    test("in another site's frame too, a talk is rated once", async () => {
      const body = `<iframe width="800" height="900" src="${server.url}/schedule/talk/1"></iframe>`;
      using site = Bun.serve({
        hostname: "127.0.0.1",
        port: 0,
        fetch: () => new Response(body, { headers: { "content-type": "text/html" } }),
      });
      // To a browser, localhost and 127.0.0.1 are two sites, and both count as secure.
      const page = await open(`http://localhost:${site.port}`, { javaScriptEnabled: false });
      const frame = page.frameLocator("iframe");
      for (const name of ["Thank you", "rated this session already"]) {
        await rate(frame, "3");
        await frame.getByRole("heading", { name }).waitFor();
        await frame.getByRole("link", { name: "Back to the session" }).click();
      }
      expect(await admin.list("/talk/1/ratings")).toHaveLength(1);
    });

    test("with JavaScript a failure keeps the comment, and a second rating is refused", async () => {
      const page = await open(`${server.url}/schedule/talk/1`, { serviceWorkers: "block" });
      await page.route("**/ratings", (route) => route.abort(), { times: 1 });
      await page.getByRole("textbox").fill("Kept");
      for (const answer of ["could not be sent", "Thank you"]) {
        await rate(page, "4");
        await page.getByRole("status").getByText(answer).waitFor();
      }
      await page.context().clearCookies();
      await page.reload();
      await rate(page, "1");
      await page.getByRole("status").getByText("rated this session already").waitFor();
      expect(await admin.list("/talk/1/ratings")).toMatchObject([{ score: 4, comment: "Kept" }]);
      await page.goto(`${server.url}/schedule/talk/1/rating/busy`);
      await expectAccessible(page);
      expect(page.faults).toEqual([]);
    });
  });
});
