import { describe, expect, test } from "bun:test";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { logIn } from "../support/console.ts";
import { suite } from "../support/suite.ts";

describe.skipIf(NO_BROWSER)(`the console's translations${NEEDS_BROWSER}`, () => {
  const open = browsing();
  suite("a talk", {}, ({ server, admin }) => {
    test("is translated beside its original, and a language is removed", async () => {
      const translations = { fr: { title: "Mousse", track: "Jardin" } };
      const talk = { title: "Moss", abstract: "It grows on the north side.", track: "Garden", translations };
      await admin.create("/v2/talk", talk);
      const stored = async () => (await admin.read("/talk/1")).translations;
      const { page, go, link, field, button, sees, idle } = await logIn(open, server.url, "admin");
      await go("Talks");
      await link("Moss").click();
      expect(await field("Title in French").inputValue()).toBe("Mousse");
      await field("Track in French").fill("");

      await page.getByLabel("Add a language").selectOption({ label: "German" });
      expect(await field("Title in German").inputValue()).toBe("");
      await page.keyboard.insertText("M".repeat(301));
      await field("Abstract in German").fill("Es wächst im Norden.");
      await button("French").click();
      await button("Save").click();
      await sees(/German, Title: .*300/);
      await button("German").click();
      await field("Title in German").fill("Moos");
      await expectAccessible(page);
      await button("Save").click();
      const de = { title: "Moos", abstract: "Es wächst im Norden." };
      await sees(/^Saved/);
      expect(await stored()).toEqual({ fr: { title: "Mousse" }, de });

      await button("French").click();
      await button("Remove French").click();
      await page.getByLabel("Add a language").selectOption("other");
      await field("Language tag").fill("Welsh");
      await page.keyboard.press("Enter");
      await sees("Type a language tag");
      await field("Language tag").fill("CY");
      await page.keyboard.press("Enter");
      await field("Title in Welsh").fill("Mwsogl");
      await button("Save").click();
      await idle();
      expect(await stored()).toEqual({ de, cy: { title: "Mwsogl" } });
      expect(page.faults).toEqual([]);
    });
  });
});
