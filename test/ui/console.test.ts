import { beforeAll, describe, expect, test } from "bun:test";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectStatus, PDF, PNG, pluck } from "../support/client.ts";
import { logIn } from "../support/console.ts";
import { frab } from "../support/frab.ts";
import { PASSWORD } from "../support/processes.ts";
import { storeDatabase } from "../support/store.ts";
import { suite } from "../support/suite.ts";

const MARKUP = "<img src=x class=injected>";

describe.skipIf(NO_BROWSER)(`the console${NEEDS_BROWSER}`, () => {
  suite("for a conference", {}, ({ server, guest, admin }) => {
    const open = browsing();

    beforeAll(async () => {
      await admin.create("/room", { name: "A" });
      await admin.create("/v2/speaker", [{ name: "Ada" }, { name: "Bram" }, { name: "Adam" }]);
      const slot = { day: "2027-05-14", start_time: "10:00", end_time: "10:30", room: 1 };
      await admin.create("/v2/talk", [
        { title: MARKUP, speakers: [1], ...slot },
        { title: "Beta", speakers: [2], ...slot },
      ]);
    });

    async function openAsAdmin(...links) {
      const at = await logIn(open, server.url, "admin");
      for (const link of links) await at.go(link);
      return at;
    }
    const speakersOf = async (id) => pluck((await guest.read(`/talk/${id}`))._embedded.speakers, "name");

    test("an organiser logs in, reads a dry run, and imports", async () => {
      const at = await openAsAdmin("Import");
      const choose = (text) =>
        at.page
          .locator("input[type=file]")
          .setInputFiles({ name: `${text.length}.xml`, mimeType: "text/xml", buffer: Buffer.from(text) });
      const file = frab([
        { id: 1, title: `New ${MARKUP}`, room: "B", people: [[1, "Edda"]] },
        { id: 2, title: "Gamma", room: "C", people: [[2, "Piet"]] },
      ]);
      await choose(file.slice(0, -30));
      await at.sees("cut off");
      await choose(file);
      await at.sees("Nothing has been written yet");
      expect((await guest.read("/talk")).total).toBe(2);
      await expectAccessible(at.page);
      await at.button("Import this").click();
      await at.go("See the talks", "Talks");
      await at.sees(`New ${MARKUP}`);
      await expectAccessible(at.page);
    });

    test("searches, sorts and pages, and sees the request behind it", async () => {
      await admin.create(
        "/v2/talk",
        Array.from({ length: 30 }, (_, index) => ({ title: `Filler ${index + 10}` })),
      );
      const at = await openAsAdmin("Talks");
      await at.link("Title").click();
      await at.page.locator("th[aria-sort=ascending]").waitFor();
      await at.link("Next").click();
      await at.sees("Filler 39");
      await at.page.getByRole("searchbox").fill("bram");
      await at.page.keyboard.press("Enter");
      await at.sees("1 talk found");
      await at.page.getByText("Requests behind this screen").click();
      await at.page.locator("summary", { hasText: "q=bram" }).first().click();
      await at.sees("authorization: Bearer …");
    });

    test("creates a talk, with messages beside their fields, and fields that follow the type", async () => {
      const at = await openAsAdmin("Talks", "Create talk");
      await at.field("Type").selectOption("panel");
      await at.button("Add to links").click();
      await at.field("URL").fill("not a link");
      await at.page.getByLabel("Search speakers").fill("ad");
      await at.button("Ada").click();
      await at.page.getByLabel("Search speakers").fill("Cleo");
      await at.button("New: Cleo").click();
      await at.page.getByLabel("Search room").press("Enter");
      await at.button("A").click();
      await at.button("Create").click();
      await at.sees("Nothing was saved");
      const beside = (name) => at.field(name).evaluate((input) => input.nextElementSibling.textContent);
      expect([await beside("Title"), await beside("URL"), await beside("Moderator")]).toEqual([
        "You miss the title of the talk",
        "Must be an http or https URL",
        "A value is required",
      ]);
      expect(await at.page.evaluate(() => document.activeElement.labels[0].textContent)).toBe("Title *");
      await expectAccessible(at.page);
      await at.page.keyboard.type("Made here");
      await at.page.getByRole("button", { name: "Remove item 1 of Links" }).click();
      await at.field("Moderator").fill("Mo");
      await at.page.keyboard.press("Enter");
      await at.heading("Made here").waitFor();
      expect(await guest.read("/talk/3")).toMatchObject({
        details: { moderator: "Mo" },
        _embedded: { room: { name: "A" }, speakers: [{ name: "Ada" }, { name: "Cleo" }] },
      });
    });

    test("is told of someone else's change, and keeps both", async () => {
      const at = await openAsAdmin("Talks", "Beta");
      await at.field("Track").fill("Mine");
      await admin.patch("/talk/2", { subtitle: "Theirs" });
      await at.button("Save").click();
      await at.sees("Subtitle is now: Theirs");
      expect((await guest.read("/talk/2")).track).toBeNull();
      await at.button("Save my edits over theirs").click();
      await at.sees("Saved.");
      expect(await guest.read("/talk/2")).toMatchObject({ track: "Mine", subtitle: "Theirs" });
    });

    test("the picker obeys the arrows and Enter, which does not send the form", async () => {
      const at = await openAsAdmin("Talks", "Beta");
      const search = at.page.getByLabel("Search speakers");
      await search.fill("ad");
      await at.button("New: ad").waitFor();
      for (const key of ["ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp"]) await at.page.keyboard.press(key);
      const second = await at.page.locator(".offers button").nth(1).innerText();
      await at.page.keyboard.press("Enter");
      await at.button(`Remove ${second}`).waitFor();
      await at.page.keyboard.type("Cleo");
      await at.page.keyboard.press("Enter");
      await at.button("Move Cleo (new) up").click();
      expect(await speakersOf(2)).toEqual(["Bram"]);
      await at.button("Save").click();
      await at.sees("Saved.");
      expect(await speakersOf(2)).toEqual(["Bram", "Cleo", second]);
    });

    test("a name that was typed and not chosen is saved, unless it could mean several people", async () => {
      const at = await openAsAdmin("Talks", "Beta");
      async function saveWith(name, reply) {
        await at.page.getByLabel("Search speakers").fill(name);
        await at.button("Save").click();
        await at.sees(reply);
      }
      await saveWith("Ad", "Choose a match for “Ad”");
      expect(await speakersOf(2)).toEqual(["Bram"]);
      await saveWith("ada", "Saved.");
      await saveWith("Dora", /^Dora$/);
      expect(await speakersOf(2)).toEqual(["Bram", "Ada", "Dora"]);
      expect((await guest.read("/speaker")).total).toBe(4);
    });

    test("warnings do not have the colour of success", async () => {
      const at = await openAsAdmin("Talks", "Beta");
      await at.field("End time").fill("10:45");
      await at.button("Save").click();
      await at.page.locator(".notice.warning", { hasText: "overlaps talk 1" }).waitFor();
      await expectAccessible(at.page);
      await at.button("Remove A").click();
      await at.button("Save").click();
      await at.page.locator(".notice.good", { hasText: "Saved." }).waitFor();
    });

    test("leaving asks first if, and only if, there are unsaved edits", async () => {
      const at = await openAsAdmin("Talks", "Beta", "Speakers", "Ada");
      const address = at.page.url();
      async function answer(reply, leave) {
        const [dialog] = await Promise.all([
          at.page.waitForEvent("dialog").then((asked) => asked[reply]().then(() => asked)),
          leave(),
        ]);
        expect(dialog.message()).toContain("not saved");
      }
      await at.field("Company").fill("Unsaved");
      for (const leave of [
        () => at.link("Rooms").click(),
        () => at.page.evaluate(() => history.back()),
        () => at.button("Log out").click(),
      ]) {
        await answer("dismiss", leave);
        await at.page.waitForFunction((href) => location.href === href, address);
        expect(await at.field("Company").inputValue()).toBe("Unsaved");
      }
      await answer("accept", () => at.page.evaluate(() => history.back()));
      await at.heading("Speakers").waitFor();
      await at.go("Ada");
      await at.field("Company").fill("Undone");
      await at.field("Company").fill("");
      await at.go("Rooms");
      expect(at.page.faults).toEqual([]);
    });

    test("a screen that cannot be loaded says why, and can be tried again", async () => {
      const at = await openAsAdmin();
      await at.page.evaluate(() => location.assign("#/v2/room/2"));
      await at.heading("That did not work").waitFor();
      await admin.create("/room", { name: "Annex" });
      await at.button("Try again").click();
      await at.heading("Annex").waitFor();
      expect(await at.page.title()).toBe("Annex · Console");
    });

    test("a record's own links are offered only if they are web addresses", async () => {
      const at = await openAsAdmin("Rooms");
      const links = {
        map: { href: "https://example.org/map" },
        feed: { href: `${server.url}/schedule.ics` },
        script: { href: "javascript:void(0)" },
        find: { href: "https://example.org/{?q}", templated: true },
      };
      await at.page.route("**/room/1", async (route) => {
        const room = await admin.read("/v2/room/1");
        await route.fulfill({ json: { ...room, _links: { self: room._links.self, ...links } } });
      });
      await at.go("A");
      expect(await at.page.locator("aside a").allInnerTexts()).toEqual(["Map", "Feed"]);
      expect(await at.link("Map").getAttribute("href")).toBe(links.map.href);
      await at.go("Feed", "Not a record");
    });

    test("uploads slides, and a photo without losing an edit", async () => {
      const at = await openAsAdmin("Talks", "Beta", "Attachments", "Create attachment");
      await at
        .field("File")
        .setInputFiles({ name: "deck.pdf", mimeType: "application/pdf", buffer: Buffer.from(PDF) });
      await at.field("Title").fill("Q&A + more");
      const uploads = [];
      at.page.on("request", (request) => {
        if (request.url().includes("filename=")) uploads.push(request.headers()["content-type"]);
      });
      await at.button("Create").click();
      await at.sees("Created.");
      await at.go("Speakers");
      await at.go("Ada");
      await at.field("Company").fill("Unsaved");
      await at.page
        .getByLabel("Upload photo")
        .setInputFiles({ name: "me.png", mimeType: "image/png", buffer: Buffer.from(PNG) });
      await at.page.locator("img[src^=blob]").waitFor();
      await at.button("Save").click();
      await at.page.getByText("Saved.", { exact: true }).waitFor();
      expect(await guest.read("/speaker/1")).toMatchObject({ company: "Unsaved", photo: { name: "me.png" } });
      expect(await guest.list("/talk/2/attachments")).toMatchObject([
        { title: "Q&A + more", file: { name: "deck.pdf" } },
      ]);
      expect(uploads).toEqual(["application/pdf", "image/png"]);
    });

    test("sees conflicts, ratings and services, and makes a key and a user", async () => {
      await admin.patch("/conference", { ratings_open: true });
      await guest.create("/talk/1/ratings", { score: 4 });
      const at = await openAsAdmin();
      for (const [name, text] of [
        ["Conflicts", "The room A is booked twice"],
        ["Ratings", "4.00"],
        ["Services", "Versions: 1, 2"],
      ]) {
        await at.go(name);
        await at.sees(text);
        expect(await at.page.locator(".injected").count()).toBe(0);
      }
      await at.page.locator("summary", { hasText: /^Talk / }).click();
      await at.sees("Required in version 1 and version 2");
      await expectAccessible(at.page);

      await at.go("Keys");
      await at.go("Create key");
      await at.field("Name").fill("Signage");
      await at.field("Role").selectOption("organiser");
      await at.button("Create").click();
      expectStatus(
        await guest.bearing(await at.page.locator(".notice code").innerText()).get("/conflicts"),
        200,
      );
      await at.go("Users");
      await at.go("Create user");
      for (const [name, value] of Object.entries({ Username: "bram", Password: PASSWORD, "Speaker ID": "2" }))
        await at.field(name).fill(value);
      await at.field("Role").selectOption("speaker");
      await at.button("Create").click();
      await at.heading("bram").waitFor();
      expect(at.page.faults).toEqual([]);
    });

    test("a speaker sees only what they may edit", async () => {
      await admin.create("/user", { username: "bram", password: PASSWORD, role: "speaker", speaker_id: 2 });
      const bram = await logIn(open, server.url, "bram");
      expect(await bram.page.locator("nav.side a").allInnerTexts()).toEqual([
        "Talks",
        "Speakers",
        "Your account",
        "Public schedule",
      ]);
      expect(await bram.page.locator("tbody a").allInnerTexts()).toEqual(["Beta"]);
      await bram.go("Beta");
      expect(await bram.page.locator("form label").allInnerTexts()).toEqual([
        "Title *",
        "Subtitle",
        "Abstract",
        "Description",
        "Language",
        "Do not record",
      ]);
      await bram.field("Abstract").fill("By Bram");
      await bram.button("Save").click();
      await bram.sees("Saved.");
      expect((await guest.read("/talk/2")).abstract).toBe("By Bram");
      await bram.button("Log out").click();
      await bram.heading("Log in").waitFor();
      await expectAccessible(bram.page);
    });
  });

  suite("for any database", { targets: ["bun"], args: ["--connect", storeDatabase()] }, ({
    server,
    admin,
  }) => {
    const open = browsing();

    test("every table opens, and a record is edited and deleted", async () => {
      const at = await logIn(open, server.url, "admin");
      for (const name of ["Order Lines", "Cheap", "Ledger", "Größe/*:{x}?", "Products"]) await at.go(name);
      await at.go("Pot");
      await at.field("Price").fill("21.5");
      await at.page.getByLabel("Search tags").fill("ne");
      await at.button("new").click();
      await at.button("Save").click();
      await at.sees("Saved.");
      expect(await admin.read("/products/2")).toMatchObject({
        price: 21.5,
        _embedded: { tags: [{ label: "new" }] },
      });
      at.page.on("dialog", (dialog) => dialog.accept());
      await at.button("Delete product").click();
      await at.sees("Deleted.");
      expect(pluck(await admin.list("/products"))).toEqual([1]);
      expect(at.page.faults).toEqual([]);
    });
  });
});
