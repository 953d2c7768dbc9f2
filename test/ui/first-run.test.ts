import { afterAll, describe, expect, test } from "bun:test";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectStatus, PDF, PNG, pluck } from "../support/client.ts";
import { logIn, person } from "../support/console.ts";
import { frab } from "../support/frab.ts";
import { hallway, PASSWORD, scratch } from "../support/processes.ts";
import { RUNTIMES, start, suite } from "../support/suite.ts";

const TITLE = `Tide & "Time" <2027>`;
const SHEET = "Title,Speakers,Room,Date,Start,End\nOpening,Ada,Hall,2027-05-14,09:00,09:30\n";
const upload = (name, mimeType, content) => ({ name, mimeType, buffer: Buffer.from(content) });

const feed = Bun.serve({
  hostname: "127.0.0.1",
  port: 0,
  fetch: ({ url }) =>
    url.endsWith("/schedule.xml")
      ? new Response(frab([{ id: 1, title: "Fetched" }]))
      : new Response(null, { status: 404 }),
});
afterAll(() => feed.stop(true));

describe.skipIf(NO_BROWSER)(`the first run${NEEDS_BROWSER}`, () => {
  suite("in a browser", { env: { HALLWAY_PRIVATE_URLS: "on" } }, ({ server, guest, admin, target }) => {
    const open = browsing();
    // The check is slow, and both runtimes serve the same script.
    const checkAccess = ({ page }) => target === RUNTIMES[0] && expectAccessible(page);
    const textOf = (at, label) => at.page.getByLabel(label, { exact: true }).innerText();
    async function openTab({ page }, hash = "") {
      const tab = await person(await page.context().newPage());
      await tab.page.goto(`${server.url}/admin${hash}`);
      return tab;
    }

    test("leads from a name to a public link, and to a backup that restores", async () => {
      const inOslo = (url, options) => open(url, { ...options, timezoneId: "Europe/Oslo" });
      const at = await logIn(inOslo, server.url, "admin");
      await at.heading("Set up your conference").waitFor();
      await at.button("Continue").click();
      await at.sees("Give the conference a name");
      await checkAccess(at);
      await at.field("Name").fill(TITLE);
      await at.button("Continue").click();

      await at.heading("Bring in the programme").waitFor();
      await at.page.locator("input[type=file]").setInputFiles(upload("talks.csv", "text/csv", SHEET));
      await at.button("Import this").click();
      await at.link("Continue").waitFor();
      await checkAccess(at);
      await at.go("Continue", "Make it yours");
      expect((await guest.read("/talk/1")).starts_at).toBe("2027-05-14T09:00:00+02:00");

      await at.field("Colour").fill("#ffe000");
      await at.field("Logo").setInputFiles(upload("logo.png", "image/png", PDF));
      await at.button("Continue").click();
      await at.sees("Nothing was saved");
      expect((await guest.read("/conference")).colour).toBeNull();
      await at.field("Logo").setInputFiles(upload("logo.png", "image/png", PNG));
      const preview = at.page.locator(".preview").first();
      expect(await preview.evaluate((box) => getComputedStyle(box).borderTopColor)).toBe("rgb(255, 224, 0)");
      await checkAccess(at);
      await at.button("Continue").click();

      await at.sees("One talk is public");
      expect(await textOf(at, "Public link")).toBe(`${server.url}/schedule`);
      await at.go("See the feeds", "Publish");
      await checkAccess(at);
      const frame = await at.page.evaluate(
        (code) => {
          const { src, title } = new DOMParser().parseFromString(code, "text/html").querySelector("iframe");
          return { src, title };
        },
        await textOf(at, "Embed code"),
      );
      expect(frame).toEqual({ src: `${server.url}/schedule`, title: `Schedule of ${TITLE}` });
      for (const href of await at.page.locator(".feeds a").evaluateAll((all) => all.map((a) => a.href)))
        expect((await guest.get(href)).text).toContain("Opening");

      await admin.create("/talk/1/attachments", PDF);
      const [download] = await Promise.all([
        at.page.waitForEvent("download"),
        at.button("Download a backup").click(),
      ]);
      const folder = scratch();
      const { out } = await hallway(["restore", await download.path(), "--data", folder]);
      expect(out).toContain("talks: 1, speakers: 1, users: 1, files: 2");
      const copy = await start("bun", { folder });
      expect(await copy.guest.read("/conference")).toMatchObject({ title: TITLE, colour: "#ffe000" });
      expect((await copy.guest.get("/conference/logo")).bytes).toEqual(PNG);
      expect((await copy.guest.get("/talk/1/attachments/1/download")).bytes).toEqual(PDF);
      await copy.stop();

      await at.go("Look");
      await at.button("Remove the logo").click();
      await at.field("Colour").fill("");
      await at.button("Save").click();
      await at.sees("Saved.");
      expect(await guest.read("/conference")).toMatchObject({ logo: null, colour: null });
      await (await openTab(at)).heading("Talks").waitFor();
      expect(at.page.faults).toEqual([]);
    });

    test("imports from an address, and keeps no source unless it is asked to", async () => {
      const at = await logIn(open, server.url, "admin");
      await at.go("Programme", "Bring in the programme");
      await at.page.getByLabel("From an address").check();
      for (const [path, text] of [
        ["missing", /Nothing was imported.*404/],
        ["schedule.xml", /^Imported/],
      ]) {
        await at.field("Address").fill(feed.url + path);
        await at.button("Import").click();
        await at.sees(text);
        expect(await admin.list("/source")).toEqual([]);
      }
      expect(pluck(await guest.list("/talk"), "title")).toEqual(["Fetched"]);
    });

    test("a speaker and a colleague are invited, and choose their own passwords", async () => {
      await admin.create("/v2/talk", [{ title: "Hers", speakers: [{ name: "Ada" }] }, { title: "Not hers" }]);
      const at = await logIn(open, server.url, "admin");
      await at.go("Speakers");
      await at.go("Ada");
      await at.button("Invite this speaker").click();
      const replaced = await textOf(at, "Invitation link");
      await at.button("Make a new link").click();
      await at.page.locator("output", { hasNotText: replaced }).waitFor();
      const link = await textOf(at, "Invitation link");
      expect(await at.page.locator(".traffic").textContent()).not.toContain(link.split("=")[1]);

      const ada = await person(await open(replaced));
      await ada.sees("has been used or revoked");
      await ada.page.goto(link);
      await ada.heading("Welcome, Ada").waitFor();
      expect(ada.page.url()).toBe(`${server.url}/admin#join`);
      await ada.page.reload();
      await ada.field("Username").fill("admin");
      await ada.field("Password").fill(PASSWORD);
      await ada.button("Create my account").click();
      await ada.sees("Someone has this username already");
      await checkAccess(ada);
      await ada.field("Username").fill("ada");
      await ada.button("Create my account").click();
      await ada.link("Hers").waitFor();
      expect(await ada.link("Not hers").count()).toBe(0);

      await at.go("Invitations");
      await at.field("Name").fill("Olga");
      await at.button("Make a link").click();
      const token = (await textOf(at, "Invitation link")).split("=")[1];
      expect(expectStatus(await guest.post("/join/check", { token }), 200).body.role).toBe("organiser");
      await checkAccess(at);
      await at.button("Revoke Olga").click();
      await at.sees("No invitation is waiting");
      expectStatus(await guest.post("/join/check", { token }), 404);
    });

    test("tabs share a login, refresh it once between them, and log out together", async () => {
      const at = await logIn(open, server.url, "admin");
      const tabs = [at, await openTab(at, "#me"), await openTab(at, "#me")];
      for (const tab of tabs) await tab.button("Log out").waitFor().then(tab.idle);
      const readSession = () =>
        at.page.evaluate((key) => JSON.parse(localStorage.getItem(key)), `hallway session ${server.url}`);
      const before = await readSession();

      // The token is refused as if it had expired, and the refresh waits until every tab has been refused.
      const refused = new Set();
      const { promise: allRefused, resolve } = Promise.withResolvers();
      let refreshes = 0;
      await at.page.context().route(`${server.url}/**`, async (route, request) => {
        if (request.headers().authorization === `Bearer ${before.access_token}`) {
          await route.fulfill({ status: 401, json: {} });
          if (refused.add(request.frame()).size === tabs.length) resolve();
          return;
        }
        if (request.url().endsWith("/oauth")) {
          refreshes++;
          await allRefused;
        }
        await route.continue();
      });
      await Promise.all(tabs.map((tab) => tab.go("Rooms")));
      expect(refreshes).toBe(1);
      const after = guest.bearing((await readSession()).access_token);
      expectStatus(await after.get("/me"), 200);

      await tabs[1].button("Log out").click();
      for (const tab of tabs) await tab.heading("Log in").waitFor();
      expectStatus(await after.get("/me"), 401);
      expect(await readSession()).toBeNull();
    });
  });
});
