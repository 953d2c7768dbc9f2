import { expectAccessible } from "./browser.ts";
import { PASSWORD } from "./processes.ts";

/** A person at the console, who finds things by their labels. */
export function person(page) {
  const role = (kind) => (name) => page.getByRole(kind, { name, exact: typeof name === "string" });
  const [link, button, heading] = ["link", "button", "heading"].map(role);
  const field = (name) =>
    page
      .locator("main")
      .getByLabel(new RegExp(`^${name}( \\*)?$`))
      .first();
  const go = async (name, title = name) => {
    await link(name).first().click();
    await heading(title).first().waitFor();
  };
  const sees = (text) => page.locator("main").getByText(text).filter({ visible: true }).first().waitFor();
  return { page, link, button, heading, field, go, sees };
}

export async function logIn(open, url, username) {
  const at = person(await open(`${url}/admin`, { viewport: { width: 1280, height: 900 } }));
  await at.heading("Log in").waitFor();
  await expectAccessible(at.page);
  await at.page.keyboard.type(username);
  await at.page.keyboard.press("Tab");
  await at.page.keyboard.type(PASSWORD);
  await at.page.keyboard.press("Enter");
  await at.button("Log out").waitFor();
  return at;
}
