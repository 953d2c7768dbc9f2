// The form works without this. Here its answer appears in place, so a comment is not lost when sending fails.

/** What a browser asks for when it sends a form itself. The server then answers with a page. */
const AS_A_PAGE = { accept: "text/html,application/xhtml+xml,*/*;q=0.8" };

async function sendRating(form: HTMLFormElement): Promise<void> {
  const status = form.nextElementSibling as HTMLElement;
  form.inert = true;
  const outcome = await fetch(form.action, { method: "POST", headers: AS_A_PAGE, body: new FormData(form) })
    .then((response) => response.text())
    .then((text) => new DOMParser().parseFromString(text, "text/html").querySelector("[data-outcome]"))
    .catch(() => null);
  status.textContent = outcome?.textContent ?? form.dataset.failed ?? "";
  form.hidden = outcome?.matches(".final") ?? false;
  form.inert = false;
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
