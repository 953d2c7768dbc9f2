// The form works without this. Here its answer appears in place, so a comment is not lost when sending fails.
import { readSetting, writeSetting } from "../../settings.ts";

/** What a browser asks for when it sends a form itself. The server then answers with a page. */
const AS_A_PAGE = { accept: "text/html,application/xhtml+xml,*/*;q=0.8" };

/** The message on the page that the server answers with, or null if there was none. */
const post = (form: HTMLFormElement): Promise<HTMLElement | null> =>
  fetch(form.action, { method: "POST", headers: AS_A_PAGE, body: new FormData(form) })
    .then((response) => response.text())
    .then((text) => new DOMParser().parseFromString(text, "text/html"))
    .then((page) => page.querySelector<HTMLElement>("[data-outcome]"))
    .catch(() => null);

async function sendRating(form: HTMLFormElement): Promise<void> {
  const status = form.nextElementSibling as HTMLElement;
  // Some browsers give a frame in another site storage, but no cookie.
  const key = `hallway rated ${document.documentElement.dataset.conference} ${form.action}`;
  if (readSetting(key)) {
    status.textContent = form.dataset.repeated ?? "";
    form.hidden = true;
  } else {
    form.inert = true;
    const outcome = await post(form);
    if (outcome?.dataset.outcome === "stored") writeSetting(key, "yes");
    status.textContent = outcome?.textContent ?? form.dataset.failed ?? "";
    form.hidden = outcome?.matches(".final") ?? false;
    form.inert = false;
  }
  status.focus();
}

export function startRating(): void {
  addEventListener("submit", (event) => {
    const form = event.target as HTMLFormElement;
    if (!form.matches(".rating")) return;
    event.preventDefault();
    void sendRating(form);
  });
}
