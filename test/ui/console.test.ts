import { describe, expect, test } from "bun:test";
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
    let at;

    test("an organiser logs in, reads a dry run, and imports", async () => {
      at = await logIn(open, server.url, "admin");
      await at.go("Import");
      const choose = (text) =>
        at.page
          .locator("input[type=file]")
          .setInputFiles({ name: `${text.length}.xml`, mimeType: "text/xml", buffer: Buffer.from(text) });
      const file = frab([
        { id: 1, title: MARKUP, people: [[1, "Ada"]] },
        { id: 2, title: "Beta", people: [[2, "Bram"]] },
      ]);
      await choose(file.slice(0, -30));
      await at.sees("cut off");
      await choose(file);
      await at.sees("Nothing has been written yet");
      expect((await guest.read("/talk")).total).toBe(0);
      await expectAccessible(at.page);
      await at.button("Import this").click();
      await at.go("See the talks", "Talks");
      await at.sees(MARKUP);
      await expectAccessible(at.page);
    });

    test("searches, sorts and pages, and sees the request behind it", async () => {
      await admin.create(
        "/v2/talk",
        Array.from({ length: 30 }, (_, index) => ({ title: `Filler ${index + 10}` })),
      );
      await at.link("Title").click();
      await at.link("Next").click();
      await at.sees("Filler 39");
      await at.page.getByRole("searchbox").fill("bram");
      await at.page.keyboard.press("Enter");
      await at.sees("1 in all");
      await at.page.getByText("Requests behind this screen").click();
      await at.page.locator("summary", { hasText: "q=bram" }).first().click();
      await at.sees("authorization: Bearer …");
    });

    test("creates a talk, with messages beside their fields, and fields that follow the type", async () => {
      await at.go("Create talk");
      await at.field("Type").selectOption("panel");
      await at.button("Add to links").click();
      await at.field("Url").fill("not a link");
      await at.page.getByLabel("Search speakers").fill("ad");
      await at.button("Ada").click();
      await at.page.getByLabel("Search speakers").fill("Cleo");
      await at.button("New: Cleo").click();
      await at.page.getByLabel("Search room").press("Enter");
      await at.button("A").click();
      await at.button("Create").click();
      await at.sees("Nothing was saved");
      const beside = (name) => at.field(name).evaluate((input) => input.nextElementSibling.textContent);
      expect([await beside("Title"), await beside("Url"), await beside("Moderator")]).toEqual([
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
      expect(await guest.read("/talk/33")).toMatchObject({
        details: { moderator: "Mo" },
        _embedded: { room: { name: "A" }, speakers: [{ name: "Ada" }, { name: "Cleo" }] },
      });
    });

    test("is told of someone else's change, and keeps both", async () => {
      await at.field("Track").fill("Mine");
      await admin.patch("/talk/33", { subtitle: "Theirs" });
      await at.button("Save").click();
      await at.sees("Subtitle is now: Theirs");
      expect((await guest.read("/talk/33")).track).toBeNull();
      await at.button("Save my edits over theirs").click();
      await at.sees("Saved.");
      expect(await guest.read("/talk/33")).toMatchObject({ track: "Mine", subtitle: "Theirs" });
    });

    test("uploads slides, and a photo without losing an edit", async () => {
      await at.go("Attachments");
      await at.go("Create attachment");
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
      expect(await guest.list("/talk/33/attachments")).toMatchObject([
        { title: "Q&A + more", file: { name: "deck.pdf" } },
      ]);
      expect(uploads).toEqual(["application/pdf", "image/png"]);
    });

    test("sees conflicts, ratings and services, and makes a key and a user", async () => {
      await admin.patch("/conference", { ratings_open: true });
      await guest.create("/talk/1/ratings", { score: 4 });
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
      for (const [name, value] of Object.entries({ Username: "bram", Password: PASSWORD, "Speaker id": "2" }))
        await at.field(name).fill(value);
      await at.field("Role").selectOption("speaker");
      await at.button("Create").click();
      await at.heading("bram").waitFor();
      expect(at.page.faults).toEqual([]);
    });

    test("a speaker sees only what they may edit", async () => {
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
      ]);
      await bram.field("Abstract").fill("By Bram");
      await bram.button("Save").click();
      await bram.sees("Saved.");
      expect((await guest.read("/talk/2")).abstract).toBe("By Bram");
      await bram.button("Log out").click();
      await bram.heading("Log in").waitFor();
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
      await at.button("Delete products").click();
      await at.sees("Deleted.");
      expect(pluck(await admin.list("/products"))).toEqual([1]);
      expect(at.page.faults).toEqual([]);
    });
  });
});
