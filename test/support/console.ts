import { PASSWORD } from "./processes.ts";

/** Playwright holds back each click, `fill` and `waitFor` while this matches. */
const WAITING = "html.waiting";

/**
 * A person at the console, who finds things by their labels. They do nothing while a request is under way,
 * since its reply may move a button or replace the screen.
 */
export async function person(page) {
  await page.addLocatorHandler(page.locator(WAITING), () => {});
  /** For use before a key is pressed or the page is read, neither of which waits by itself. */
  const idle = () => page.locator(`html:not(${WAITING})`).waitFor();
  const role = (kind) => (name) => page.getByRole(kind, { name, exact: typeof name === "string" });
  const [link, button, heading] = ["link", "button", "heading"].map(role);
  const field = (name) =>
    page
      .locator("main")
      .getByLabel(new RegExp(`^${name}( \\*)?$`))
      .first();
  async function go(name, title = name) {
    await link(name).first().click();
    await heading(title).and(page.locator("h1")).waitFor();
    await idle();
  }
  async function sees(text) {
    await page.locator("main").getByText(text).filter({ visible: true }).first().waitFor();
    await idle();
  }
  return { page, link, button, heading, field, go, sees, idle };
}

export async function logIn(open, url, username) {
  const at = await person(await open(`${url}/admin`, { viewport: { width: 1280, height: 900 } }));
  await at.page.locator("#username:focus").waitFor();
  await at.page.keyboard.type(username);
  await at.page.keyboard.press("Tab");
  await at.page.keyboard.insertText(PASSWORD);
  await at.page.keyboard.press("Enter");
  await at.button("Log out").waitFor();
  await at.idle();
  return at;
}
