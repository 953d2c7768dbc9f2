import { afterEach, beforeAll, describe, expect, test } from "bun:test";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { pluck } from "../support/client.ts";
import { logIn } from "../support/console.ts";
import { storeDatabase } from "../support/store.ts";
import { eventually, suite } from "../support/suite.ts";

/** One person for all of a suite's cases, who agrees to every question. */
function organiser(server) {
  const open = browsing();
  const at = {};
  beforeAll(async () => {
    Object.assign(at, await logIn(open, server.url, "admin"));
    at.page.on("dialog", (dialog) => dialog.accept());
  });
  afterEach(async () => {
    await at.idle();
    expect(at.page.faults).toEqual([]);
  });
  return Object.assign(at, {
    async visit(hash, title) {
      await at.page.goto("about:blank");
      await at.page.goto(`${server.url}/admin${hash}`);
      await at.heading(title).waitFor();
      await at.idle();
    },
    tick: (name) => at.page.getByLabel(`Select ${name}`, { exact: true }).click(),
    shows: (names) =>
      eventually(async () => {
        await at.idle();
        expect(await at.page.locator("tbody a").allInnerTexts()).toEqual(names);
      }),
  });
}

describe.skipIf(NO_BROWSER)(`the console's lists and forms${NEEDS_BROWSER}`, () => {
  suite("for a conference", {}, ({ server, admin }) => {
    const at = organiser(server);
    const LONG = "Unbreakable".repeat(20);
    const TRACK = "C++ & Rust, 100%";

    beforeAll(async () => {
      await admin.create("/room", [{ name: "Zoo" }, { name: "Attic" }]);
      const slot = { day: "2027-05-14", start_time: "15:00", end_time: "15:30" };
      await admin.create("/v2/talk", [
        { title: "Alpha", ...slot, room: 1, track: TRACK, speakers: [{ name: "Ada" }, { name: "Bram" }] },
        { title: "Beta", ...slot, day: "2027-05-15", room: 2, track: TRACK, status: "cancelled" },
        { title: LONG, track: LONG.slice(0, 90), status: "draft" },
        ...Array.from({ length: 60 }, (_, index) => ({ title: `Draft ${index}`, status: "draft" })),
        { title: "Last", track: "Late" },
      ]);
    });
    const count = async (query) => (await admin.read(`/v2/talk?${query}`)).total;
    const countEntries = async () => (await admin.list("/history")).length;

    test("filters and order are in the address, and come back with the list", async () => {
      await at.visit("#/v2/talk", "Talks");
      expect(await at.page.locator(".facet label").allInnerTexts()).toEqual([
        "Status",
        "Day",
        "Track",
        "Room",
        "Type",
      ]);
      await at.field("Track").selectOption("Late");
      await at.shows(["Last"]);
      await at.field("Track").selectOption(TRACK);
      await at.shows(["Alpha", "Beta"]);
      await at.link("Room").press("Enter");
      await at.shows(["Beta", "Alpha"]);
      expect(await at.page.evaluate(() => document.activeElement.textContent)).toBe("Room");
      await at.page.reload();
      await at.go("Beta");
      await at.go("← Back to the list", "Talks");
      await at.shows(["Beta", "Alpha"]);
      await at.field("Day").selectOption({ label: "Fri 14 May 2027" });
      await at.shows(["Alpha"]);
      await at.page.goBack();
      await at.shows(["Beta", "Alpha"]);
      await at.link("Clear the filters").click();
      await at.sees(/^64 talks$/);
      expect(await at.field("Track").inputValue()).toBe("");
      await at.field("Room").selectOption({ label: "Not set" });
      await at.sees("62 talks found");
    });

    test("a filter that has no control is shown, and can be removed", async () => {
      await at.visit("#/v2/talk?speakers=1", "Talks");
      await at.shows(["Alpha"]);
      await at.button(/Remove the filter speakers = 1/).click();
      await at.sees(/^64 talks$/);
    });

    test("a room's talks have the same tools, and lead back to the room", async () => {
      await at.visit("#/v2/room/1/talks", "Talks");
      await at.tick("Alpha");
      await at.button("Mark as cancelled").click();
      await at.sees("Cancelled 1 talk.");
      expect((await admin.read("/talk/1")).status).toBe("cancelled");
      await at.go("← Zoo", "Zoo");
    });

    test("a list never scrolls sideways, and is accessible", async () => {
      await at.visit("#/v2/talk?page_size=4", "Talks");
      await at.tick("Alpha");
      expect((await at.page.locator("th").allInnerTexts()).join(" ").trim()).toBe(
        "Title Speakers Day Time Room Track Status",
      );
      await at.button("Set a field…").click();
      for (const width of [360, 820, 1200, 1280]) {
        await at.page.setViewportSize({ width, height: 900 });
        expect(await at.page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
      }
      await expectAccessible(at.page);
    });

    test("publishing all that match is one entry, passes over cancelled talks, and can be undone", async () => {
      const entries = await countEntries();
      await at.visit("#/v2/talk", "Talks");
      await at.tick("this page");
      await at.button("Select all 64").click();
      await at.sees("64 talks selected");
      await at.button("Publish").click();
      await at.sees("Published 61 talks. Left 3 whose status was not “draft”.");
      expect([await count("status=draft"), await count("status=cancelled")]).toEqual([0, 1]);
      expect(await countEntries()).toBe(entries + 1);
      await at.button("Undo").click();
      await at.sees("Undone.");
      expect(await count("status=draft")).toBe(61);
    });

    test("cancelling leaves a draft private, and a new filter drops the selection", async () => {
      await at.visit("#/v2/talk", "Talks");
      await at.tick("Beta");
      await at.field("Type").selectOption("talk");
      await at.sees("64 talks found");
      await at.tick("Alpha");
      await at.tick("Draft 0");
      await at.sees("2 talks selected");
      await at.button("Mark as cancelled").click();
      await at.sees("Cancelled 1 talk.");
      expect(pluck(await admin.list("/talk?status=cancelled"))).toEqual([1, 2]);
    });

    test("a field is set for a range of rows, and a refusal names the records", async () => {
      await at.visit("#/v2/talk", "Talks");
      await at.tick("Draft 0");
      await at.page.getByLabel("Select Draft 2", { exact: true }).click({ modifiers: ["Shift"] });
      await at.button("Set a field…").click();
      const panel = at.page.locator(".set-field");
      await at.field("Field").selectOption("Type");
      await panel.getByLabel("Type").selectOption("panel");
      await at.button("Set for 3 talks").click();
      await at.sees(/^Draft 1: .*required/);
      expect(await count("type=panel")).toBe(0);
      await at.field("Field").selectOption("Track");
      await panel.getByLabel("Track").fill("New");
      await at.page.keyboard.press("Enter");
      await at.sees("Set “Track” for 3 talks.");
      expect(pluck(await admin.list("/talk?track=New"))).toEqual([4, 5, 6]);
    });

    test("deleting all that match spares the rest, and is one entry", async () => {
      const entries = await countEntries();
      await at.visit("#/v2/talk?status=draft&page=3", "Talks");
      await at.tick("this page");
      await at.button("Select all 61").click();
      await at.sees("61 talks selected");
      await at.button("Delete").click();
      await at.sees("Deleted 61 talks.");
      expect(pluck(await admin.list("/talk"), "title")).toEqual(["Alpha", "Beta", "Last"]);
      expect(await countEntries()).toBe(entries + 1);
    });

    test("a new start takes the end along, until the end is set by hand", async () => {
      await at.visit("#/v2/talk/1", "Alpha");
      const end = () => at.field("End time").inputValue();
      for (const [start, expected] of [
        ["23:45", "00:15"],
        ["", "00:15"],
        ["16:00", "16:30"],
      ]) {
        await at.field("Start time").fill(start);
        await eventually(async () => expect(await end()).toBe(expected));
      }
      await at.button("Save").click();
      await at.sees("Saved.");
      expect(await admin.read("/talk/1")).toMatchObject({ start_time: "16:00", duration: 30 });
      await at.field("End time").fill("18:00");
      await at.field("Start time").fill("17:00");
      await at.button("Save").click();
      await at.idle();
      expect(await admin.read("/talk/1")).toMatchObject({ start_time: "17:00", duration: 60 });
    });

    test("a talk's plan is one sentence, which a save leaves alone", async () => {
      const planned = { day: "2027-05-15", start_time: "09:00", end_time: "09:30", room: 2 };
      await admin.patch("/talk/1", { planned });
      await at.visit("#/v2/talk/1", "Alpha");
      await at.sees("The next release moves this talk to Sat 15 May 2027, 09:00–09:30, Attic.");
      await at.field("Subtitle").fill("More");
      await at.button("Save").click();
      await at.sees("Saved.");
      expect(await admin.read("/talk/1")).toMatchObject({ subtitle: "More", planned });
    });

    test("the zone is chosen from a list, and no menu item only pretends to set it", async () => {
      await at.visit("#/v2/conference", "Conference");
      const menu = await at.page.locator("nav.side a").allInnerTexts();
      expect(menu.slice(0, 3)).toEqual(["Talks", "Speakers", "Rooms"]);
      expect(menu.filter((label) => /zone/i.test(label))).toEqual([]);
      await at.field("Time zone").selectOption({ label: "Brussels (Europe)" });
      await at.button("Save").click();
      await at.sees("Saved.");
      expect((await admin.read("/timezone")).timezone).toBe("Europe/Brussels");
    });
  });

  suite("for any database", { targets: ["bun"], args: ["--connect", storeDatabase()] }, ({
    server,
    admin,
  }) => {
    const at = organiser(server);

    test("filters and fields to set come from the tables", async () => {
      await admin.create("/customers", [
        { name: "Gil", tier: "gold" },
        { name: "Gus", tier: "gold" },
      ]);
      await at.go("Customers");
      await at.field("Tier").selectOption("gold");
      await at.shows(["Gil", "Gus"]);
      await at.tick("this page");
      await at.button("Set a field…").click();
      await at.field("Field").selectOption("Country record");
      await at.page.getByLabel("Search country").fill("Odd");
      await at.button("Set for 2 customers").click();
      await at.sees("Set “Country record” for 2 customers.");
      expect(pluck(await admin.list("/customers"), "country")).toEqual(["pt", "a/b c", "a/b c"]);
    });

    test("deleting one by one says how far it got", async () => {
      await admin.create("/customers", { name: "Zed" });
      await at.visit("#/customers?sort=-id", "Customers");
      const total = (await admin.read("/customers")).total;
      await at.tick("this page");
      await at.button("Delete").click();
      await at.sees(new RegExp(`^Deleted ${total - 1} customers?\\.`));
      await at.sees("1 customer stayed as before.");
      expect(pluck(await admin.list("/customers"))).toEqual([1]);
    });

    test("an order that is not stored cannot be changed, and one record is not called “this products”", async () => {
      await admin.patch("/products/1", { tags: [1, 2] });
      await at.visit("#/products/1", "Green tea");
      await at.button("Remove new").waitFor();
      expect(await at.button(/^Move /).count()).toBe(0);
      const { paths } = await admin.read("/openapi.json");
      const summaries = Object.values(paths).map(({ get }) => get?.summary);
      expect(summaries).toContain("Read this record");
      expect(summaries).not.toContain("Read this products");
    });
  });
});
