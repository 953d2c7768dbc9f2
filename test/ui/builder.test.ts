import { beforeAll, describe, expect, test } from "bun:test";
import { applyAs, builderSuite, DEFINITION } from "../builder/support.ts";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { buildExecutable } from "../support/bundle.ts";
import { Client, PNG } from "../support/client.ts";
import { logIn } from "../support/console.ts";
import { launch, PASSWORD, scratch } from "../support/processes.ts";
import { storeDatabase } from "../support/store.ts";
import { suite } from "../support/suite.ts";

/** An admin in the builder, whose clicks are counted: one to reach an input, and two to use a menu. */
async function openBuilder(open, url) {
  const at = await logIn(open, url, "admin");
  const { page } = at;

  const builder = {
    ...at,
    clicks: 0,
    row: (name) => page.getByRole("group", { name: `Field ${name}`, exact: true }).locator(".."),
    async click(control) {
      builder.clicks++;
      await control.click();
      await at.idle();
    },
    async type(input, text) {
      builder.clicks++;
      await input.fill(text);
    },
    async select(menu, label) {
      builder.clicks += 2;
      await menu.selectOption({ label });
    },
    /** Types a service's name and then those of its fields, with Enter between them. */
    async name(...names) {
      for (const [index, name] of names.entries()) {
        if (index > 0) await page.keyboard.press("Enter");
        await page.waitForFunction(
          () => document.activeElement.matches(".name") && !document.activeElement.value,
        );
        await page.keyboard.type(name);
      }
    },
    async review() {
      await builder.click(at.button("Review and save"));
      await page.getByRole("dialog").waitFor();
      return page.getByRole("dialog").innerText();
    },
    async save() {
      await builder.click(at.button("Save"));
      // The notice of an earlier save may still be there.
      await page.getByRole("dialog").waitFor({ state: "hidden" });
      await at.sees("Saved, and live.");
    },
  };
  return builder;
}

describe.skipIf(NO_BROWSER)(`the builder${NEEDS_BROWSER}`, () => {
  const open = browsing();

  describe("in the executable", () => {
    const executable = `${scratch()}/hallway`;
    beforeAll(() => buildExecutable(executable));

    test("builds the workshop's API and renames a field that has data, in under 40 clicks", async () => {
      const server = await launch([executable, "serve", "--blank", "--port", "0"], {
        cwd: scratch(),
        env: { HALLWAY_ADMIN_PASSWORD: PASSWORD },
      });
      const guest = new Client(server);
      const at = await openBuilder(open, server.url);
      const { page, row, click, type } = at;
      const allow = (words) => click(page.getByLabel(words, { exact: true }));

      await at.heading("Make your first service").waitFor();
      await at.name("speaker", "name", "title", "company", "url_company", "twitter");
      for (const name of ["name", "title", "company"]) await click(row(name).getByLabel("Required"));
      await click(at.button("Settings of name"));
      await type(row("name").getByLabel("Message"), "You miss the name of the speaker");
      await allow("Anyone may read");
      await allow("Organiser may create");
      await allow("Organiser may update");
      await expectAccessible(page);

      await click(at.button("New service"));
      await at.name("talk", "title", "abstract", "day", "start_time", "end_time", "speakers");
      for (const name of ["title", "day"]) await click(row(name).getByLabel("Required"));
      await click(at.button("Settings of title"));
      await type(row("title").getByLabel("Longest length"), "100");
      await click(at.button("Settings of speakers"));
      await type(row("speakers").getByLabel("Inverse"), "talks");
      await allow("Anyone may read");
      await allow("Organiser may create");
      await allow("Organiser may update");
      expect(await at.review()).toMatch(/speaker.*talk/s);
      await expectAccessible(page);
      expect((await guest.get("/speaker")).status).toBe(404);
      await at.save();

      await click(at.link("Speakers"));
      await click(at.link("Create speaker"));
      await type(at.field("Title"), "Engineer");
      await type(at.field("Company"), "Example Ltd");
      await page.keyboard.press("Enter");
      await at.sees("You miss the name of the speaker");
      await expectAccessible(page);
      await page.keyboard.type("Ada Example");
      await page.keyboard.press("Enter");
      await at.sees("Created.");

      await click(at.link("Builder"));
      await at.heading("Builder").waitFor();
      await expectAccessible(page);
      await click(at.link("speaker"));
      await type(row("company").getByPlaceholder("name"), "employer");
      expect(await at.review()).toMatch(/company.*employer.*No data is lost/s);
      await at.save();
      await click(at.link("Open its records"));
      await at.sees("Example Ltd");
      await expectAccessible(page);

      expect(at.clicks).toBeLessThan(40);
      const speaker = await guest.read("/speaker/1");
      expect(speaker).toMatchObject({ name: "Ada Example", employer: "Example Ltd" });
      expect(speaker).not.toHaveProperty("company");
      expect((await guest.read("/speaker/1/talks")).total).toBe(0);
      expect((await guest.post("/talk", { title: "Hello", day: "2027-05-14" })).status).toBe(401);
      expect(page.faults).toEqual([]);
      await server.stop();
    });
  });

  builderSuite("beside a conference", { blank: false, targets: ["bun"] }, ({ server, admin }) => {
    const access = { read: "anyone", create: "admin", update: "admin" };
    const sponsor = {
      name: "sponsor",
      access,
      fields: [
        { name: "name", type: "text" },
        { name: "tier", type: "choice", values: ["gold", "silver"] },
        { name: "paid", type: "boolean" },
        { name: "signed", type: "instant" },
        { name: "extra", type: "json" },
        { name: "logo", type: "file", types: ["image/png"] },
        { name: "room", type: "relation", to: "room" },
        {
          name: "contacts",
          type: "object",
          list: true,
          fields: [
            { name: "email", type: "email", required: true },
            { name: "floors", type: "integer", list: true },
          ],
        },
      ],
    };
    const upload = (at, text) =>
      at.page
        .getByLabel("Upload")
        .setInputFiles({ name: "api.json", mimeType: "application/json", buffer: Buffer.from(text) });

    test("an uploaded definition is served, and the ordinary forms edit each type of field", async () => {
      await admin.create("/room", { name: "Hall" });
      const at = await openBuilder(open, server.url);
      await at.go("Builder");
      await upload(at, '{"services": [{"name": "a", "fields": 7}]}');
      await at.sees("services.0.fields:");
      // The console reads the newest version, which lacks this service.
      await upload(at, JSON.stringify({ services: [{ ...sponsor, versions: [1] }] }));
      await at.sees("is now the draft");
      await at.review();
      await at.save();

      await at.go("Sponsors");
      await at.go("Create sponsor");
      await at.field("Name").fill("Acme");
      await at.page.keyboard.press("Shift+Enter");
      await at.page.keyboard.type("Ltd");
      await at.field("Tier").selectOption("gold");
      await at.field("Paid").check();
      await at.field("Signed").fill("2027-05-14T10:00");
      await at.field("Extra").fill('{"a": [1]}');
      await at.field("Search room").fill("Hall");
      await at.button("Add to contacts").click();
      await at.field("Email").fill("ada@example.org");
      await at.button("Add to floors").click();
      await at.field("Floors item").fill("3");
      await at.button("Create").click();
      await at.sees("Created.");
      await at.page
        .locator("aside input[type=file]")
        .setInputFiles({ name: "a.png", mimeType: "image/png", buffer: Buffer.from(PNG) });
      await at.sees("Logo saved.");
      const stored = await admin.read("/sponsor/1");
      expect(stored).toMatchObject({
        name: "Acme\nLtd",
        tier: "gold",
        paid: true,
        extra: { a: [1] },
        _embedded: { room: { id: 1 } },
        logo: { type: "image/png" },
        contacts: [{ email: "ada@example.org", floors: [3] }],
      });
      expect(Date.parse(stored.signed)).toBe(await at.page.evaluate(() => Date.parse("2027-05-14T10:00")));
    });

    test("edits outlast a reload, a fault and a colleague's save, and a loss has to be ticked", async () => {
      await applyAs(admin, { services: [sponsor] });
      await admin.create("/sponsor", { name: "Acme", tier: "gold" });
      const at = await openBuilder(open, server.url);
      const { page, row } = at;
      page.on("dialog", (dialog) => dialog.accept());
      await at.go("Builder");
      await at.go("sponsor", "Sponsor");
      await at.button("Remove tier").click();
      await row("name").getByPlaceholder("name").fill("1st");
      await at.go("Talks");
      await page.reload();
      await at.go("Builder");
      await at.go("sponsor", "Sponsor");
      await at.button("Review and save").click();
      await row("1st").locator("input[aria-invalid=true]:focus").waitFor();
      await expectAccessible(page);
      await row("1st").getByPlaceholder("name").fill("title");

      const theirs = { ...sponsor, fields: [...sponsor.fields, { name: "note", type: "text" }] };
      expect((await admin.put(DEFINITION, { services: [theirs] })).status).toBe(200);
      await at.button("Review and save").click();
      await at.button("Combine my edits with theirs").click();
      await row("note").waitFor();
      await at.review();
      expect(await at.button("Save").isDisabled()).toBe(true);
      await page
        .getByRole("dialog")
        .getByLabel(/1 .*tier|tier.* 1/)
        .check();
      await at.save();
      const stored = await admin.read("/sponsor/1");
      expect(stored).toMatchObject({ title: "Acme", note: null });
      expect(stored).not.toHaveProperty("tier");

      // The second swap repeats the `was` that the first one stored.
      for (const expected of [
        { title: null, note: "Acme" },
        { title: "Acme", note: null },
      ]) {
        await at.row("title").getByPlaceholder("name").fill("other");
        await at.row("note").getByPlaceholder("name").fill("title");
        await at.row("other").getByPlaceholder("name").fill("note");
        await at.review();
        await at.save();
        await at.button("Review and save").waitFor({ state: "hidden" });
        expect(await admin.read("/sponsor/1")).toMatchObject(expected);
      }
      expect(at.page.faults).toEqual([]);
    });
  });

  suite("over a connected database", { targets: ["bun"], args: ["--connect", storeDatabase()] }, ({
    server,
    admin,
  }) => {
    test("a column is renamed and validated, and what would alter the table is locked", async () => {
      // Replies cannot be checked against the OpenAPI document that was read before the rename.
      server.check = undefined;
      const at = await openBuilder(open, server.url);
      await at.go("Builder");
      await at.go("products", "Products");
      expect(await at.row("price").getByLabel("Type").isDisabled()).toBe(true);
      expect(await at.button(/^(Add a field|Remove|New service)/).count()).toBe(0);
      await at.row("price").getByPlaceholder("name").fill("cost");
      await at.button("Settings of cost").click();
      await at.row("cost").getByLabel("Highest").fill("1000");
      await at.button("Settings of category_id").click();
      await at.row("category_id").getByLabel("Hidden from clients").check();
      await at.review();
      await at.save();
      expect((await admin.read(DEFINITION)).services).toMatchObject([{ table: "products" }]);
      expect((await admin.get("/products/1")).text).not.toContain("categor");
      expect((await admin.patch("/products/2", { cost: 1001 })).status).toBe(422);
      expect(await admin.read("/products/2")).toHaveProperty("cost");

      at.page.on("dialog", (dialog) => dialog.accept());
      await at.button("Reset").click();
      await at.row("price").waitFor();
      await at.review();
      await at.save();
      await at.button("Review and save").waitFor({ state: "hidden" });
      expect((await admin.read(DEFINITION)).services).toEqual([]);
    });
  });
});
