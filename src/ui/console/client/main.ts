import { startTheme } from "../../theme.ts";
import { accountView, actionView, loginView } from "./actions.ts";
import { ENTRY, read, send, session, traffic } from "./api.ts";
import { collectionView } from "./collection.ts";
import { CONFERENCE_SCREENS } from "./conference.ts";
import { button, type Content, fill, h, heading, notice, titled } from "./dom.ts";
import type { Link, Resource } from "./hal.ts";
import { menuOf, pathOf, sidebar } from "./menu.ts";
import { CREATE, hrefOf, takeMessage } from "./navigation.ts";
import { createView, recordView } from "./record.ts";
import { servicesView } from "./services.ts";

let newest: string | undefined;

/** The entry point of the newest version, as it is for this caller. */
async function loadEntry(): Promise<Resource> {
  newest ??= [(await read(ENTRY))._links?.versions as Link | Link[]].flat().at(-1)?.href ?? ENTRY;
  return read(newest);
}

async function screen(entry: Resource, hash: string): Promise<Content> {
  const name = hash.slice(1);
  if (hash.startsWith(CREATE)) return createView(hrefOf(hash.slice(CREATE.length)));
  if (name === "services") return servicesView(entry);
  if (name === "me") return accountView(entry);
  if (!name.startsWith("/")) {
    if (!entry._links?.[name]) throw new Error("There is no such screen, or you may not use it");
    return CONFERENCE_SCREENS[name]?.[1](entry) ?? actionView(entry, name);
  }
  const href = hrefOf(name);
  const answer = await send("GET", href);
  const item = Object.values(menuOf(entry))
    .flat()
    .find((each) => pathOf(each.hash) === pathOf(hash));
  if (!answer.body._links?.filter) return recordView(href, answer, item !== undefined);
  return collectionView(
    href,
    answer.body,
    item?.label ?? titled(decodeURIComponent(pathOf(hash).split("/").at(-1) ?? "")),
  );
}

/** The requests behind the screen, which fill in as they are made. */
function trafficPanel(): HTMLElement {
  const panel = h("details", { class: "traffic" }, h("summary", {}, "Requests behind this screen"));
  traffic.hear = (summary, request, reply) =>
    panel.append(
      h("details", {}, h("summary", {}, h("code", {}, summary)), h("pre", {}, request), h("pre", {}, reply)),
    );
  return panel;
}

const failure = (error: unknown): Content => [
  heading("That did not work"),
  notice("bad", (error as Error).message),
  button("Try again", show),
];

let shown = 0;

async function compose(): Promise<Content> {
  const panel = trafficPanel();
  const message = takeMessage();
  // A session that has ended is dropped by the first try.
  const entry = await loadEntry().catch(loadEntry);
  const idle = ["", "#", "#login"].includes(location.hash);
  if (!session()) return h("main", { class: "login" }, message, loginView(entry, idle ? "" : location.hash));
  if (idle) history.replaceState(null, "", Object.values(menuOf(entry)).flat()[0]?.hash ?? "#services");
  const main = h("main", {}, message, await screen(entry, location.hash).catch(failure), panel);
  const skip = button("Skip to the content", () => main.querySelector("h1")?.focus(), { class: "skip" });
  return h("div", { class: "shell" }, skip, sidebar(entry), main);
}

async function show(): Promise<void> {
  const mine = ++shown;
  const content = await compose().catch((error: unknown) => h("main", {}, failure(error)));
  if (mine !== shown) return;
  fill(document.body, content);
  document.title = `${document.querySelector("h1")?.textContent} · Console`;
  scrollTo(0, 0);
  document.querySelector<HTMLElement>(".login input, main > .notice, main:not(.login) h1")?.focus();
}

startTheme();
addEventListener("hashchange", show);
void show();
