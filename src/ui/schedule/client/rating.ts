async function sendRating(form: HTMLFormElement): Promise<void> {
  const status = form.nextElementSibling as HTMLElement;
  form.inert = true;
  try {
    const response = await fetch(form.action, { method: "POST", body: new FormData(form) });
    form.hidden = response.ok;
    status.textContent = response.ok ? "Thank you. Your rating was sent." : (await response.json()).detail;
  } catch {
    status.textContent = "The rating could not be sent. Check your connection, and try again.";
  }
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
