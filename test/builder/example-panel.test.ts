import { expect, test } from "bun:test";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { PASSWORD } from "../support/processes.ts";
import { builderSuite } from "./support.ts";

const open = browsing();

builderSuite(`the editor's example${NEEDS_BROWSER}`, { targets: ["bun"] }, ({ server, admin, apply }) => {
  test.skipIf(NO_BROWSER)("follows the draft, and sends real requests", async () => {
    const fields = [
      { name: "title", type: "text", required: true },
      { name: "spot", type: "text", pattern: "^[A-F]\\d{2}$" },
      { name: "logo", type: "file" },
    ];
    await apply({ services: [{ name: "stand", fields, access: { read: "anyone", create: "admin" } }] });
    const page = await open(`${server.url}/admin#definition/stand`, {
      viewport: { width: 1400, height: 1300 },
    });
    await page.getByLabel("Username").fill("admin");
    await page.getByLabel("Password").fill(PASSWORD);
    await page.keyboard.press("Enter");
    const panel = page.getByRole("complementary", { name: "Example" });
    async function send(expected) {
      await panel.getByRole("button", { name: "Send" }).click();
      await panel.getByText(expected).waitFor();
    }

    await panel.getByText("Try it").click();
    await send("POST /v1/stand → 201");
    expect((await admin.read("/stand/1")).title).toBe("Example title");
    await panel.getByLabel("Body").fill('{"spot": "nowhere"}');
    await send("POST /v1/stand → 422");
    await panel.getByLabel("Send as").selectOption("A guest");
    await send("POST /v1/stand → 401");
    await panel.getByLabel("Request").selectOption("Read one (GET)");
    await send("GET /v1/stand/1 → 200");

    await page.getByLabel("Service name").fill("booth");
    await panel.getByText("POST /v1/booth").waitFor();
    await expectAccessible(page);
    expect(page.faults).toEqual([]);
  });
});
