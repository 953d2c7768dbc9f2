// What the schedule adds with JavaScript: the theme, stars, the mark on what is running, and ratings.
import { readSetting, writeSetting } from "../../settings.ts";
import { applyTheme, toggleTheme } from "../../theme.ts";
import { startRating } from "./rating.ts";

const page = document.documentElement;
const STARS_KEY = `hallway stars ${page.dataset.conference}`;
const findAll = <T extends HTMLElement>(selector: string): T[] => [...document.querySelectorAll<T>(selector)];
const loadStars = (): string[] => readSetting(STARS_KEY)?.split(",").filter(Boolean) ?? [];

function showStars(): void {
  const ids = loadStars();
  for (const button of findAll(".star")) button.ariaPressed = String(ids.includes(button.dataset.talk ?? ""));
  for (const link of findAll<HTMLAnchorElement>(".starred, .starred-calendar")) {
    link.hidden = ids.length === 0;
    link.search = `id[in]=${ids}`;
    if (link.matches(".starred")) link.textContent = `Starred (${ids.length})`;
  }
}

function toggleStar(id: string): void {
  const ids = loadStars();
  writeSetting(STARS_KEY, String(ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id]));
  showStars();
}

function markRunning(): void {
  const now = Date.now();
  for (const talk of findAll("[data-from]")) {
    const running = Date.parse(talk.dataset.from ?? "") <= now && now < Date.parse(talk.dataset.until ?? "");
    if (running === talk.classList.contains("running")) continue;
    talk.classList.toggle("running", running);
    const badge = Object.assign(document.createElement("span"), {
      className: "badge live",
      textContent: "Now",
    });
    if (running) talk.querySelector(".when")?.prepend(badge);
    else talk.querySelector(".live")?.remove();
  }
  for (const link of findAll(".jump")) link.hidden = findAll(".running").length === 0;
}

page.classList.add("scripted");
page.classList.toggle("framed", window.self !== window.top);
applyTheme();

addEventListener("click", (event) => {
  const target = event.target as HTMLElement;
  const id = target.dataset.talk;
  if (target.matches(".theme")) toggleTheme();
  if (target.matches(".jump")) {
    event.preventDefault();
    findAll(".running > a")[0]?.focus();
  }
  if (id) toggleStar(id);
});
startRating();
for (const name of ["DOMContentLoaded", "pageshow", "storage"]) addEventListener(name, showStars);
addEventListener("DOMContentLoaded", markRunning);
setInterval(markRunning, 20_000);
