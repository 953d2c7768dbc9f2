// The screen outside a room. The server lists all of the room's talks, and this shows those that the clock calls for.
import { applyTheme } from "../../theme.ts";

const POLL_MS = 60_000;
const TIMEOUT_MS = 20_000;
/** An import is many changes at once, and one fetch serves for them all. */
const GATHER_MS = 500;
/** How many talks are shown besides the one in large type. */
const LATER = 3;

const page = document.documentElement;
const find = (selector: string): HTMLElement | null => document.querySelector(selector);

let lastHtml = "";
let heardAt = Date.now();
let isReachable = true;
let stream: EventSource | undefined;
let isRefreshDue = false;
let latestRequest = 0;

function setText(selector: string, text: string): void {
  const element = find(selector);
  if (element && element.textContent !== text) element.textContent = text;
}

function show(): void {
  const screen = find(".screen");
  if (!screen) return;
  const now = Date.now();
  const format = (options: Intl.DateTimeFormatOptions, time = now): string =>
    new Date(time).toLocaleString(screen.dataset.locale, { timeZone: screen.dataset.zone, ...options });
  const clock = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;
  const date = { weekday: "long", day: "numeric", month: "long" } as const;
  const today = format({ dateStyle: "short" });

  const talks = [...screen.querySelectorAll<HTMLElement>("li")];
  const left = talks.filter(({ dataset }) => Number(dataset.end) > now);
  const going = left.filter((talk) => !talk.matches(".cancelled"));
  const [lead] = going;
  const next = going.find(({ dataset }) => Number(dataset.start) > now);
  // The lead is shown even behind a run of cancelled talks.
  const shown = [lead, ...left.filter((talk) => talk !== lead).slice(0, LATER)];
  for (const talk of talks) {
    const start = Number(talk.dataset.start);
    talk.hidden = !shown.includes(talk);
    talk.classList.toggle("lead", talk === lead);
    talk.classList.toggle("is-now", going.includes(talk) && start <= now);
    talk.classList.toggle("is-next", talk === next);
    if (!talk.hidden) talk.classList.toggle("today", format({ dateStyle: "short" }, start) === today);
  }
  screen.classList.toggle("over", !lead);
  screen.classList.toggle("unreachable", !isReachable);
  setText(".clock time", format(clock));
  setText(".clock .date", format(date));
  setText(".stale time", format({ weekday: "short", ...clock }, heardAt));
}

/** Never reloads blindly: if the server were down, the browser's error page would stay for good. */
async function refresh(): Promise<void> {
  const request = ++latestRequest;
  const html = await fetch(location.href, {
    // The header keeps the request from a read replica, which may not have the change that was just announced.
    headers: { accept: "text/html", "cache-control": "no-cache" },
    cache: "no-cache",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  })
    .then((response) => response.text())
    .catch(() => "");
  if (request !== latestRequest) return;
  const fetched = new DOMParser().parseFromString(html, "text/html");
  // A proxy's error page and a Wi-Fi's login page are HTML too.
  const screen = fetched.querySelector<HTMLElement>(".screen[data-build]");
  isReachable = screen !== null;
  if (screen) {
    heardAt = Date.now();
    if (screen.dataset.build !== find(".screen")?.dataset.build) return location.reload();
    if (html !== lastHtml) find(".screen")?.replaceWith(screen);
    document.title = fetched.title;
    lastHtml = html;
  }
  show();
}

function refreshSoon(): void {
  if (isRefreshDue) return;
  isRefreshDue = true;
  setTimeout(() => {
    isRefreshDue = false;
    void refresh();
  }, GATHER_MS);
}

/** A browser reconnects a stream that breaks, but gives up on one that is refused. Each poll tries that again. */
function stayCurrent(): void {
  refreshSoon();
  // A browser has only six connections to a host, and hidden tabs would use them up.
  if (document.hidden) {
    stream?.close();
    return;
  }
  navigator.wakeLock?.request().then(
    (lock) => setTimeout(() => void lock.release(), 2 * POLL_MS),
    () => {},
  );
  if (stream && stream.readyState !== EventSource.CLOSED) return;
  stream = new EventSource(find(".screen")?.dataset.changes ?? "");
  for (const name of ["open", "message", "reset", "error"]) stream.addEventListener(name, refreshSoon);
}

page.classList.add("scripted");
applyTheme();
addEventListener("DOMContentLoaded", () => {
  show();
  stayCurrent();
  setInterval(show, 1000);
  setInterval(stayCurrent, POLL_MS);
  addEventListener("online", stayCurrent);
  document.addEventListener("visibilitychange", stayCurrent);
});
