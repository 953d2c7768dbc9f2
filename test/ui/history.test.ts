import { describe, expect, test } from "bun:test";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { logIn } from "../support/console.ts";
import { suite } from "../support/suite.ts";

describe.skipIf(NO_BROWSER)(`the console's history${NEEDS_BROWSER}`, () => {
  const open = browsing();

  suite("for a conference", { targets: ["bun"], readOnly: true, env: { HALLWAY_PRIVATE_URLS: "on" } }, ({
    server,
    admin,
  }) => {
    test("shows differences, undoes a save, a delete and an import, spares a later edit, and erases", async () => {
      const { id } = await admin.create("/speaker", {
        name: "Ada <b>Example</b>",
        title: "Engineer",
        company: "Old Mill Ltd",
      });
      const path = `/speaker/${id}`;
      const at = await logIn(open, server.url, "admin");
      const { page } = at;
      const entries = page.locator(".entries > details");
      const pressOnNotice = (name) => page.locator(".notice").getByRole("button", { name }).click();
      page.on("dialog", (dialog) => dialog.accept());

      await at.go("Speakers");
      await at.go("Ada <b>Example</b>");
      await at.field("Company").fill("New Mill Ltd");
      await at.button("Save").click();
      await pressOnNotice("Undo");
      await at.sees("Undone.");
      expect(await at.field("Company").inputValue()).toBe("Old Mill Ltd");
      await pressOnNotice("Redo");
      await at.sees("Redone.");

      await at.button(/^Delete/).click();
      await at.sees("Deleted.");
      await pressOnNotice("Undo");
      await at.sees("Undone.");
      expect(await admin.read(path)).toMatchObject({ company: "New Mill Ltd" });

      await admin.patch(path, { company: "New Mill plc" });
      await at.go("History");
      await entries.first().locator("summary").click();
      await page.locator("ins").waitFor();
      expect(await page.locator("del, ins").allInnerTexts()).toEqual(["Ltd", "plc"]);
      await admin.patch(path, { company: "Later" });
      await at.button("Undo").click();
      await at.sees("has been changed since");
      expect(await admin.read(path)).toMatchObject({ company: "Later" });
      await expectAccessible(page);

      await at.go("Ada <b>Example</b>");
      await entries.first().locator("summary").click();
      await page.locator("ins").waitFor();
      await at.button("Erase this history").click();
      await at.sees("Erased from");
      expect((await admin.get("/history")).text).not.toContain("Ada");

      await at.go("Import", /Import/);
      await page.locator("input[type=file]").setInputFiles({
        name: "talks.csv",
        mimeType: "text/csv",
        buffer: Buffer.from(
          "Title,Date,Start,Speaker,Room\nBees,2027-05-14,10:00,Bo Roe,Hall\nNets,2027-05-14,11:00,Cy Doe,Hall\n",
        ),
      });
      await at.button(/^Import/).click();
      await at.button("Undo").waitFor();
      expect(await admin.list("/talk")).toHaveLength(2);
      await at.button("Undo").click();
      await at.sees("Undone.");
      expect(await admin.list("/talk")).toEqual([]);

      await admin.create("/source", { url: `${server.url}/talks.csv`, minutes: 60, paused: true });
      await at.go("Sources");
      await at.link("Edit or delete").click();
      await at.button("Delete source").waitFor();
      expect(await at.heading("History").count()).toBe(0);
      expect(page.faults).toEqual([]);
    });
  });
});
