// Starts the service worker, and tells the reader when the page is not the newest.
import type { UpdateReply, UpdateRequest } from "../service-worker/protocol.ts";
import { fill } from "../words/fill.ts";
import { formatTime, MINUTE } from "./clock.ts";
import {
  button,
  create,
  find,
  isFramed,
  isOverview,
  locale,
  notify,
  page,
  pageTime,
  SCHEDULE,
  words,
} from "./page.ts";

const isFromCopy = page.dataset.saved !== undefined;
/** When the server last confirmed what this page shows. */
let confirmed = pageTime;
/** The version of the programme that this page shows. */
let tag = page.dataset.tag;
let state: "current" | "offline" | "outdated" = isFromCopy ? "offline" : "current";

function describeAge(time: number): string {
  const minutes = Math.max(Math.floor((Date.now() - time) / MINUTE), 0);
  const format = new Intl.RelativeTimeFormat(locale);
  if (minutes < 1) return words.justNow;
  if (minutes < 120) return format.format(-minutes, "minute");
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? format.format(-hours, "hour") : format.format(-Math.floor(hours / 24), "day");
}

function showState(): void {
  const reload = button(words.reload, () => location.reload());
  const text = state === "offline" ? fill(words.offline, { age: describeAge(confirmed) }) : words.outdated;
  const message = create("span", { title: formatTime(confirmed, "moment") }, text);
  notify("freshness", ...(state === "current" ? [] : [message, reload]));
}

async function askWorker(request: UpdateRequest): Promise<UpdateReply> {
  const { active } = await navigator.serviceWorker.ready;
  const { port1, port2 } = new MessageChannel();
  active?.postMessage(request, [port2]);
  return new Promise((resolve) => {
    port1.onmessage = ({ data }) => resolve(data);
  });
}

async function check(urgent: boolean): Promise<void> {
  const reply = await askWorker({ urgent, lang: page.dataset.lang });
  const isChecked = !reply.failed && (reply.checked ?? 0) >= confirmed;
  tag ??= reply.tag;
  if (isChecked) {
    state = reply.tag === tag ? "current" : "outdated";
    if (state === "current") confirmed = reply.checked ?? confirmed;
  } else if (reply.failed && state === "current" && Date.now() - confirmed > MINUTE) state = "offline";
  showState();
  if (reply.checked && !find(".kept"))
    find("body > footer")?.append(create("span", { className: "kept" }, words.kept));
}

interface InstallPrompt extends Event {
  prompt(): Promise<unknown>;
}

/** Chromium offers this. Other browsers install a site from their own menu. */
export function offerInstalling(): void {
  addEventListener("beforeinstallprompt", (event) => {
    const install = button(words.install, () => {
      install.remove();
      void (event as InstallPrompt).prompt();
    });
    install.className = "install";
    find(".install")?.remove();
    find(".tools")?.prepend(install);
  });
}

async function startWorker(): Promise<void> {
  // Without a network this can fail, and the worker that is already there carries on.
  const register = (): Promise<unknown> =>
    navigator.serviceWorker
      .register(`${SCHEDULE}/service-worker.js`, { scope: SCHEDULE })
      .catch(() => undefined);
  void register();
  addEventListener("online", () => register().then(() => check(true)));
  addEventListener("offline", () => {
    state = "offline";
    showState();
  });
  addEventListener("visibilitychange", () => document.hidden || check(state === "offline"));
  const [visit] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  await check(isOverview || isFromCopy || visit?.type === "reload");
}

export function startOffline(): void {
  showState();
  setInterval(showState, 20_000);
  // Visitors to a site that embeds the schedule have not asked for a copy of it.
  if (isFramed || !("serviceWorker" in navigator)) return;
  // The copy is downloaded only once the page has all that it needs.
  if (document.readyState === "complete") void startWorker();
  else addEventListener("load", startWorker);
}
