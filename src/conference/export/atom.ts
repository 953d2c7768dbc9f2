// The releases as an Atom feed (RFC 4287).
import type { ChangedTalk, Changes, Slot } from "../../../db/conference/schema.ts";
import type { Context } from "../../index.ts";
import { loadConference } from "../conference.ts";
import { talkPage } from "../programme.ts";
import { richText } from "../prose/rich-text.ts";
import { loadReleases, type Release } from "../release/store.ts";
import { branch, DECLARATION, leaf } from "./xml.ts";

const MAX_ENTRIES = 50;
/** A first release lists every talk, which is more than a feed reader should fetch again and again. */
const MAX_LISTED = 100;
const HEADINGS: Record<keyof Changes, string> = {
  new: "New",
  moved: "Moved",
  cancelled: "Cancelled",
  removed: "Removed",
};

function slotText({ day, start_time, end_time, room }: Slot<string>): string {
  const time = [day, start_time && [start_time, end_time].filter(Boolean).join("–")]
    .filter(Boolean)
    .join(" ");
  return [time, room].filter(Boolean).join(", ") || "unscheduled";
}

function item(talk: ChangedTalk & { from?: Slot<string> }, href: string | undefined): string {
  const slot = talk.from ? `${slotText(talk)} (was ${slotText(talk.from)})` : slotText(talk);
  return branch("li", {}, [leaf(href ? "a" : "span", talk.title, { href }), leaf("span", `– ${slot}`)]);
}

function content({ notes, changes }: Release, root: string, zone: string): string {
  const lists = (Object.keys(HEADINGS) as (keyof Changes)[]).flatMap((kind) => {
    const all = changes[kind];
    if (all.length === 0) return [];
    const items = all
      .slice(0, MAX_LISTED)
      .map((talk) => item(talk, kind === "removed" ? undefined : talkPage(root, talk)));
    if (all.length > MAX_LISTED) items.push(leaf("li", `and ${all.length - MAX_LISTED} more`));
    return [leaf("h2", HEADINGS[kind]), branch("ul", {}, items)];
  });
  const footer =
    lists.length > 0 ? `Times are in ${zone}.` : "No talk was added, moved, cancelled or removed.";
  return [notes ? richText(notes) : "", ...lists, leaf("p", footer)].join("");
}

export async function atom(context: Context, path: string): Promise<string> {
  const { db, root, base } = context;
  const [conference, releases] = await Promise.all([loadConference(context), loadReleases(db, MAX_ENTRIES)]);
  const title = conference.title ?? "Conference";
  const page = `${root}/schedule/releases`;
  const entries = releases.map((release) =>
    branch("entry", {}, [
      leaf("id", `urn:uuid:${release.guid}`),
      leaf("title", release.name),
      leaf("published", release.created_at),
      leaf("updated", release.updated_at),
      leaf("link", "", { rel: "alternate", type: "text/html", href: `${page}#release-${release.id}` }),
      leaf("content", content(release, root, conference.timezone ?? "UTC"), { type: "html" }),
    ]),
  );
  const updated = [conference, ...releases].map(({ updated_at }) => updated_at).sort();
  const head = [
    leaf("id", `urn:uuid:${conference.guid}`),
    leaf("title", `${title}: changes to the programme`),
    leaf("updated", updated.at(-1)),
    branch("author", {}, [leaf("name", title)]),
    leaf("link", "", { rel: "self", type: "application/atom+xml", href: base + path }),
    leaf("link", "", { rel: "alternate", type: "text/html", href: page }),
    leaf("generator", "Hallway"),
  ];
  return DECLARATION + branch("feed", { xmlns: "http://www.w3.org/2005/Atom" }, [...head, ...entries]);
}
