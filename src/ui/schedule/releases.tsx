/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { JSX } from "hono/jsx/jsx-runtime";
import type { ChangedTalk, Changes, Slot } from "../../../db/conference/schema.ts";
import { loadReleases, type Release } from "../../conference/release/store.ts";
import { renderPage } from "./layout.tsx";
import type { Site } from "./site.ts";
import { formatDay, formatZone } from "./time.tsx";
import { fill } from "./words/fill.ts";

/** What would send someone to the wrong place comes first. */
const KINDS: (keyof Changes)[] = ["moved", "cancelled", "removed", "new"];
/** A longer list starts folded, as that of a first release does. */
const MAX_UNFOLDED = 30;
const MAX_RELEASES = 1000;

function formatSlot(site: Site, { day, start_time, end_time, room }: Slot<string>): string {
  const hours = [start_time, end_time].filter(Boolean).join("–");
  const time = [day && formatDay(site, day, "short"), hours].filter(Boolean).join(", ");
  return [time || site.words.notScheduled, room].filter(Boolean).join(" · ");
}

function Change({ site, talk, kind }: { site: Site; talk: ChangedTalk; kind: keyof Changes }): JSX.Element {
  const { words, link } = site;
  const { from } = talk as { from?: Slot<string> };
  return (
    <li>
      {kind === "removed" ? (
        <b>{talk.title}</b>
      ) : (
        <a href={link(`/schedule/talk/${talk.id}`)}>{talk.title}</a>
      )}
      {from ? (
        <dl>
          <dt>{words.releases.from}</dt>
          <dd class="soft">{formatSlot(site, from)}</dd>
          <dt>{words.releases.to}</dt>
          <dd>{formatSlot(site, talk)}</dd>
        </dl>
      ) : (
        <p class="soft">{formatSlot(site, talk)}</p>
      )}
    </li>
  );
}

function ReleaseSection({ site, release }: { site: Site; release: Release }): JSX.Element {
  const { words, zone } = site;
  const { id, name, notes, changes, created_at } = release;
  const kinds = KINDS.filter((kind) => changes[kind].length > 0);
  const style = { dateStyle: "long", timeStyle: "short", timeZone: zone } as const;
  return (
    <section class="release" id={`release-${id}`}>
      <h2>{name}</h2>
      <p class="soft">{new Date(created_at).toLocaleString(words.locale, style)}</p>
      {notes && <p class="notes">{notes}</p>}
      {kinds.length === 0 && <p>{words.releases.unchanged}</p>}
      {kinds.map((kind) => (
        <details class={kind} open={changes[kind].length <= MAX_UNFOLDED}>
          <summary>
            {words.releases[kind]} <span class="badge">{changes[kind].length}</span>
          </summary>
          <ul>
            {changes[kind].map((talk) => (
              <Change site={site} talk={talk} kind={kind} />
            ))}
          </ul>
        </details>
      ))}
    </section>
  );
}

/** The releases' routes move aside if a user's own service has their name. */
function findFeed({ context }: Site): string {
  const { apiVersion } = context as { apiVersion?: { api: { places?: { release?: { path: string } } } } };
  return `${apiVersion?.api.places?.release?.path ?? "/release"}.atom`;
}

export async function renderReleases(site: Site): Promise<string> {
  const { context, words, link } = site;
  const releases = await loadReleases(context.db, MAX_RELEASES);
  const { title, intro } = words.releases;
  const feed = link(findFeed(site));
  const content = (
    <div class="detail">
      <h1>{title}</h1>
      <p class="soft">
        {intro} {fill(words.timesIn, { zone: formatZone(site) })}.
      </p>
      <p class="links">
        <a href={feed}>{words.releases.feed}</a>
      </p>
      {releases.length === 0 && <p>{words.releases.none}</p>}
      {releases.map((release) => (
        <ReleaseSection site={site} release={release} />
      ))}
    </div>
  );
  const head = <link rel="alternate" type="application/atom+xml" title={title} href={feed} />;
  return renderPage(site, { title, description: intro, path: "/schedule/releases", head }, content);
}
