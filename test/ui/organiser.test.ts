import { describe, expect, test } from "bun:test";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { logIn } from "../support/console.ts";
import { dragTalk } from "../support/schedule-editor.ts";
import { suite } from "../support/suite.ts";

const SHEET = `Title,Speakers,Room,Date,Start,End,Status
Opening,Ada Example,Hall,2027-05-14,09:00,09:30,confirmed
Knots,Bo Sample,Annex,2027-05-14,10:00,10:45,confirmed
Surprise,Cy Specimen,,,,,draft
`;

describe.skipIf(NO_BROWSER)(`an organiser${NEEDS_BROWSER}`, () => {
  const open = browsing();

  // Only the browser writes here. The API is read as a guest, to see what the public sees.
  suite("with an empty server", { readOnly: true, accounts: false }, ({ server, guest }) => {
    const publicTalks = async () =>
      (await guest.list("/v2/talk?zoom=room")).map(({ title, starts_at, ends_at, _embedded }) =>
        [title, starts_at, ends_at.slice(11, 16), _embedded.room.name].join(" "),
      );

    test("gets through the first run to a release with dragged talks", async () => {
      const inLisbon = (url, options) => open(url, { ...options, timezoneId: "Europe/Lisbon" });
      const { page, button, field, go, heading, link, sees } = await logIn(inLisbon, server.url, "admin");
      await heading("Set up your conference").waitFor();
      await expectAccessible(page);
      await field("Name").fill("Harbour Days");
      await button("Continue").click();

      await heading("Bring in the programme").waitFor();
      const file = { name: "talks.csv", mimeType: "text/csv", buffer: Buffer.from(SHEET) };
      await page.locator("input[type=file]").setInputFiles(file);
      await button("Import this").click();
      await go("Continue", "Make it yours");
      await button("Continue").click();
      await heading("Share the schedule").waitFor();

      await go("Releases");
      await sees("New (2)");
      await button("Release").click();
      await sees("Released 1.0: 2 new.");
      const before = await publicTalks();

      await go("Schedule");
      await dragTalk(page, "Knots", { room: "Hall", time: "11:00" });
      await dragTalk(page, "Surprise", { room: "Annex", time: "10:00" });
      await expectAccessible(page);
      expect(await publicTalks()).toEqual(before);

      await link("Release 2 changes…").click();
      await sees("To Fri 14 May, 11:00–11:45, Hall");
      await page.getByRole("checkbox", { name: "Surprise" }).check();
      await sees("New (1)");
      await button("Preview").click();
      await page.frameLocator("iframe:not([inert])").getByText("Cy Specimen").waitFor();
      await expectAccessible(page);
      await page.keyboard.press("Escape");
      await field("Name").fill("Spring tide");
      await field("Notes").fill("Knots needs the big room.");
      await button("Release").click();
      await sees("Released Spring tide: 1 new, 1 moved.");
      expect(await publicTalks()).toEqual([
        "Opening 2027-05-14T09:00:00+01:00 09:30 Hall",
        "Knots 2027-05-14T11:00:00+01:00 11:45 Hall",
        "Surprise 2027-05-14T10:00:00+01:00 10:30 Annex",
      ]);

      await page.goto(await link("See what the public sees").getAttribute("href"));
      expect(await page.locator(":target").innerText()).toMatch(
        /^Spring tide.*needs the big room.*Knots\s+From.*10:00–10:45 · Annex\s+To.*11:00–11:45 · Hall/s,
      );
      await go("Surprise");
      await sees("Cy Specimen");
      expect(page.faults).toEqual([]);
    });
  });
});
