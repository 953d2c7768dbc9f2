import { beforeAll, describe, expect, test } from "bun:test";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectProblem, expectStatus } from "../support/client.ts";
import { logIn } from "../support/console.ts";
import { PASSWORD } from "../support/processes.ts";
import { suite } from "../support/suite.ts";

const MARKUP = "<i class=injected>**Note**</i>";

suite("the pages of plans and releases", {}, ({ server, guest, admin }) => {
  const open = browsing();
  const at = (start_time, end_time, room = 1) => ({ day: "2027-05-14", start_time, end_time, room });
  const cardsOf = ({ text }) => text.match(/<article.*?<\/article>/gs) ?? [];

  beforeAll(async () => {
    await admin.patch("/conference", { timezone: "Europe/Berlin" });
    await admin.create("/room", [{ name: "Hall" }, { name: "Annex" }]);
    await admin.create("/v2/talk", [
      { title: "Wanderer", track: "Web", ...at("09:00", "10:00") },
      { title: "Off", ...at("10:00", "11:00") },
      { title: "Gone", ...at("11:00", "12:00") },
      { title: "Surprise", status: "draft", track: "Art", ...at("14:00", "15:00", 2) },
      { title: "Secret", status: "draft", track: "Hush" },
    ]);
    await admin.create("/release", { name: "1.0" });
    await admin.patch("/talk/1", { planned: at("14:30", "15:30", 2) });
    await admin.patch("/talk/2", { status: "cancelled" });
    await admin.delete("/talk/3");
  });

  test("the preview has the cards that the release then gives the public", async () => {
    const before = (await guest.get("/schedule")).text;
    const [all, inAnnex] = await Promise.all(
      ["", "&room=2"].map((filter) => admin.get(`/schedule/preview?publish=4${filter}`)),
    );
    expect(all.headers.get("cache-control")).toBe("private, no-store");
    expect(all.text).not.toMatch(/Secret|Hush|<script/);
    expect([cardsOf(all).length, cardsOf(inAnnex).length]).toEqual([3, 2]);
    expect((await admin.get("/schedule/preview?publish=all")).text).toContain("Secret");
    expect((await guest.get("/schedule")).text).toBe(before);
    await admin.create("/release", { name: "1.1", publish: [4] });
    expect(cardsOf(all)).toEqual(cardsOf(await guest.get("/schedule")));
    expect(cardsOf(inAnnex)).toEqual(cardsOf(await guest.get("/schedule?room=2")));
  });

  test("the preview is for organisers alone", async () => {
    expectStatus(await admin.get("/schedule/preview"), 200);
    expectProblem(await guest.get("/schedule/preview"), 401);
    const { id } = await admin.create("/speaker", { name: "Ada", title: "Engineer", company: "Example" });
    await admin.create("/user", { username: "ada", password: PASSWORD, role: "speaker", speaker_id: id });
    expectProblem(await (await guest.logIn("ada", PASSWORD)).get("/schedule/preview"), 403);
    expectProblem(await admin.get("/schedule/preview?publish=some"), 400, /publish needs/);
  });

  describe.skipIf(NO_BROWSER)(`in a browser${NEEDS_BROWSER}`, () => {
    test("an organiser previews and releases, and the public reads what changed", async () => {
      const { page, go, button, field, sees } = await logIn(open, server.url, "admin");
      await go("Releases");
      await sees("From Fri 14 May, 09:00–10:00, Hall");
      await page.getByRole("checkbox", { name: "Surprise" }).check();
      await sees('"Wanderer" overlaps talk 4, "Surprise"');
      await expectAccessible(page);

      await button("Preview").click();
      const frame = page.frameLocator("iframe:not([inert])");
      await frame.getByRole("link", { name: "Surprise" }).waitFor();
      await frame.getByRole("searchbox").fill("wanderer");
      await frame.getByRole("searchbox").press("Enter");
      await frame.getByText("1 session found").waitFor();
      await frame.getByRole("link", { name: "Show everything" }).click();
      await frame.getByRole("link", { name: "Surprise" }).waitFor();
      await button("Close the preview").click();

      await admin.patch("/talk/1", { planned: { start_time: "15:00", end_time: "16:00" } });
      await field("Notes").fill(MARKUP);
      await button("Release").click();
      await sees("The changes are not as they were");
      await sees("To Fri 14 May, 15:00–16:00, Annex");
      await button("Release").click();
      await sees("Released 1.1: 1 new, 1 moved, 1 cancelled, 1 removed.");

      await admin.patch("/talk/1", { planned: { room: 1 } });
      await page.reload();
      page.once("dialog", (dialog) => dialog.accept());
      await button("Discard the plan").click();
      await sees("The plan was discarded");
      expect(await admin.read("/talk/1")).toMatchObject({ planned: null, start_time: "15:00" });

      await go("1.0");
      await field("Notes").fill("Corrected");
      await button("Save").click();
      await sees("Saved");
      expect((await guest.read("/release/1")).notes).toBe("Corrected");

      await page.goto(`${server.url}/schedule`);
      await go("What changed");
      await page.waitForLoadState();
      expect((await page.locator("#release-2").innerText()).split(/\n+/).slice(2)).toEqual([
        MARKUP,
        ...[
          "Moved 1",
          "Wanderer",
          "From",
          "Fri 14 May, 09:00–10:00 · Hall",
          "To",
          "Fri 14 May, 15:00–16:00 · Annex",
        ],
        ...["Cancelled 1", "Off", "Fri 14 May, 10:00–11:00 · Hall"],
        ...["Removed 1", "Gone", "Fri 14 May, 11:00–12:00 · Hall"],
        ...["New 1", "Surprise", "Fri 14 May, 14:00–15:00 · Annex"],
      ]);
      const feed = await page.locator('link[type="application/atom+xml"]').getAttribute("href");
      expect((await guest.get(feed)).text).toContain("/schedule/releases#release-2");
      await expectAccessible(page);
      expect(page.faults).toEqual([]);
    });
  });
});
