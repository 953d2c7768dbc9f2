import { describe, expect, test } from "bun:test";
import { withFieldNames } from "../../src/ui/console/client/screens/import/options.ts";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { logIn } from "../support/console.ts";
import { suite } from "../support/suite.ts";

test.each([
  ["Give --timezone, or set one", "Give “Time zone”, or set one"],
  ["Give --date YYYY-MM-DD", "Give “First day”"],
  ["Give --date-order dmy", "Give “Date order” set to dmy"],
  ["Name it with --map title=Column.", "Name it with “Title” in the chooser above its column."],
  ["Try --map start_time=C", "Try “Start time” in the chooser above column C"],
  ["Give --map FIELD=E", "Give its field in the chooser above column E"],
  [
    '"Life with --prune" was kept. --prune removes it',
    '"Life with --prune" was kept. “Remove missing talks” removes it',
  ],
])("a message names fields, not flags: %s", (message, shown) => expect(withFieldNames(message)).toBe(shown));

const SHEET = `Title,Start,End,Speaker,Chairs,Wing
Keeping <b>bees</b> & wasps,09:00,09:45,Edda Voss,120,3
Reading clouds,10:00,10:30,Piet Aune,<img src=x>,8`;

describe.skipIf(NO_BROWSER)(`the import screen${NEEDS_BROWSER}`, () => {
  suite("for a sheet", {}, ({ server, guest }) => {
    const open = browsing();

    async function screenWith(sheet) {
      const at = await logIn(open, server.url, "admin");
      await at.go("Import");
      await at.page
        .locator("input[type=file]")
        .setInputFiles({ name: "talks.csv", mimeType: "text/csv", buffer: Buffer.from(sheet) });
      const region = (name) => at.page.getByRole("region", { name, exact: true });
      return { ...at, region, shows: (name, text) => region(name).getByText(text).first().waitFor() };
    }

    test("an organiser gives the day and zone, chooses columns, and imports what the preview showed", async () => {
      const at = await screenWith(SHEET);
      await at.shows("Columns", "<img src=x>");
      expect(await at.page.locator("main").innerText()).not.toMatch(/--[a-z]/);
      await at.field("First day").fill("2026-05-07");
      await at.field("Time zone").selectOption({ label: "Oslo (Europe)" });
      await at.shows("The first talks", "2026-05-07");
      await at.shows("Not imported", "Chairs");
      await at.field("Column E: Chairs").focus();
      await at.field("Column E: Chairs").selectOption("room");
      await at.shows("The first talks", "120");
      expect(await at.page.evaluate(() => document.activeElement.id)).toBe("column-E");
      await at.field("Column D: Speaker").selectOption("Not imported");
      await at.region("The first talks").getByText("Edda Voss").waitFor({ state: "detached" });
      await expectAccessible(at.page);
      await at.button("Import this").click();
      await at.sees("See the talks");
      expect(await guest.list("/talk?sort=starts_at")).toMatchObject([
        { starts_at: "2026-05-07T09:00:00+02:00" },
        { title: "Reading clouds" },
      ]);
      expect([(await guest.read("/speaker")).total, at.page.faults]).toEqual([0, []]);
    });

    test("a file that is refused for its columns still gets the choosers", async () => {
      const at = await screenWith("1984,7\n2001,9\n1066,4");
      await at.page.getByRole("alert").getByText("in the chooser").waitFor();
      await expectAccessible(at.page);
      await at.field("Column A").selectOption("title");
      await at.shows("The first talks", "1984");
      await at.field("Column A").selectOption("Automatic");
      await at.page.getByRole("alert").waitFor();
    });
  });
});
