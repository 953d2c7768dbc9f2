import { beforeAll, describe, expect, test } from "bun:test";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectProblem } from "../support/client.ts";
import { start, suite } from "../support/suite.ts";

const MARKUP = "<i class=injected>Hall</i>";

suite("a room's screen", {}, ({ server, guest, admin, target }) => {
  const open = browsing();
  const at = (start_time, end_time, day = "2027-05-14") => ({ day, start_time, end_time, room: 1 });
  /** The talks on show, each with its badge. */
  const shown = async (page) =>
    (await page.locator("li:visible").allInnerTexts()).map((text) => text.replace(/\s+/g, " "));

  beforeAll(async () => {
    await admin.patch("/conference", { timezone: "Europe/Berlin" });
    await admin.create("/room", [{ name: MARKUP }, { name: "Annex" }]);
    await admin.create("/v2/talk", [
      { title: "Opening", ...at("09:00", "10:00") },
      { title: "Off", status: "cancelled", ...at("10:00", "10:30") },
      { title: "Endless", ...at("11:00", null) },
      { title: "Tomorrow", ...at("09:00", "10:00", "2027-05-15") },
      { title: "Secret", status: "draft", ...at("12:00", "13:00") },
      { title: "Elsewhere", ...at("09:00", "10:00"), room: 2 },
    ]);
  });

  test("the schedule leads to it, and it lists only the room's public talks", async () => {
    expect((await guest.get("/schedule")).text).toContain(`href="${server.url}/schedule/screens"`);
    expect((await guest.get("/schedule/screens")).text).toContain(`/schedule/screen/2">Annex<`);
    const { text } = await admin.get("/schedule/screen/1");
    const titles = [...text.matchAll(/<h2>(.*?)</g)].map(([, title]) => title);
    expect(titles).toEqual(["Opening", "Off", "Endless", "Tomorrow"]);
    expect(text).not.toContain(MARKUP);
    expectProblem(await guest.get("/schedule/screen/9"), 404);
  });

  describe.skipIf(NO_BROWSER)(`in a browser${NEEDS_BROWSER}`, () => {
    test("it follows edits and the clock, and polls while its stream is refused", async () => {
      const page = await open("about:blank", { timezoneId: "Asia/Tokyo" });
      await page.clock.install({ time: new Date("2027-05-14T09:30:00+02:00") });
      await page.goto(`${server.url}/schedule/screen/1`);
      expect(await page.locator(".clock").innerText()).toMatch(/^09:30\s+Friday,? 14 May Europe\/Berlin$/);
      expect(await shown(page)).toEqual([
        "09:00–10:00Now Opening",
        "10:00–10:30Cancelled Off",
        "11:00Next Endless",
        "Sat 15 May, 09:00–10:00 Tomorrow",
      ]);
      await expectAccessible(page);
      await admin.patch("/talk/1", { title: "Welcome" });
      await page.getByText("Welcome").waitFor();

      await page.route("**/changes", (route) => route.fulfill({ status: 502 }));
      await page.reload();
      await page.clock.fastForward("02:00:00");
      await page.locator("li.is-now", { hasText: "Endless" }).waitFor();
      expect((await shown(page))[0]).toBe("11:00Now Endless");
      await admin.patch("/talk/4", { title: "Polled" });
      await page.clock.fastForward("22:00:00");
      await page.locator("li.is-now", { hasText: "Polled" }).waitFor();
      expect(await shown(page)).toEqual(["09:00–10:00Now Polled"]);

      await page.route("**/screen/1", (route) => route.fulfill({ body: "<h1>Log in to the Wi-Fi</h1>" }));
      await page.clock.fastForward("01:00:00");
      await page.getByText("No connection").waitFor();
      await page.getByText("Nothing more is scheduled").waitFor();
      expect(page.faults).toEqual([]);
    });

    // Only on Bun can a test ask for the same port again.
    test.if(target === "bun")("it outlasts a restart of the server", async () => {
      const first = await start(target, { args: ["--demo"] });
      const page = await open(`${first.url}/schedule/screen/1`).finally(() => first.stop("SIGKILL"));
      await page.getByText("No connection").waitFor();
      const second = await start(target, { args: ["--demo", "--port", new URL(first.url).port] });
      await page
        .getByText("No connection")
        .waitFor({ state: "hidden" })
        .finally(() => second.stop());
    });
  });
});
