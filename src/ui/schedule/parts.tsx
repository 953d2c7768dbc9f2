/** @jsxImportSource hono/jsx */
import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Conference } from "../../conference/conference.ts";
import { type Session, talkPage } from "../../conference/programme.ts";

export interface Site {
  root: string;
  conference: Conference;
}

const formats = new Map<string, Intl.DateTimeFormat>();

export function dayName(day: string, length: "long" | "short"): string {
  if (!formats.has(length))
    formats.set(
      length,
      new Intl.DateTimeFormat("en-GB", { weekday: length, day: "numeric", month: length, timeZone: "UTC" }),
    );
  return formats.get(length)?.format(new Date(day)) ?? day;
}

export const hoursOf = ({ start_time, end_time }: Session): string =>
  [start_time, end_time].filter(Boolean).join("–");

/** What the script needs to mark a talk as running. */
export const liveData = ({ starts_at, ends_at, status }: Session): Record<string, string> =>
  starts_at && ends_at && status !== "cancelled" ? { "data-from": starts_at, "data-until": ends_at } : {};

export function page({ root, conference }: Site, title: string | undefined, content: Child): string {
  const name = conference.title ?? "Schedule";
  const document = (
    <html lang="en" data-root={root} data-conference={conference.guid}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width,initial-scale=1" />
        <title>{title ? `${title} · ${name}` : name}</title>
        <link rel="icon" href={`${root}/schedule/icon.svg`} />
        {/* Given this page's address, a schedule app finds the feed by this type. */}
        <link rel="alternate" type="application/vnd.c3voc.schedule+xml" href={`${root}/schedule.xml`} />
        <link rel="stylesheet" href={`${root}/schedule/style.css`} />
        <script src={`${root}/schedule/script.js`} />
      </head>
      <body>
        <header>
          <a href={title ? `${root}/schedule` : (conference.url ?? `${root}/schedule`)}>
            {title ? `← ${name}` : conference.url ? new URL(conference.url).host : "Schedule"}
          </a>
          <button type="button" class="theme needs-script">
            Light or dark
          </button>
        </header>
        <main>{content}</main>
        <footer>
          {["ics", "json", "xml", "csv"].map((ending) => (
            <a href={`${root}/schedule.${ending}`}>{ending === "ics" ? "iCalendar" : ending.toUpperCase()}</a>
          ))}
          <a href={`${root}/docs`}>API</a>
          <a href={`${root}/admin`}>Log in</a>
        </footer>
      </body>
    </html>
  );
  return `<!doctype html>${document}`;
}

export const Cancelled = ({ session }: { session: Session }): JSX.Element | null =>
  session.status === "cancelled" ? <span class="badge">Cancelled</span> : null;

/** `classes` colour and place it. `dated` adds the day, for a list that is not under one. */
export function Card({
  root,
  session,
  classes,
  dated,
}: {
  root: string;
  session: Session;
  classes: string;
  dated?: boolean;
}): JSX.Element {
  const { id, title, type, status, speakers, room, track, day } = session;
  const when = [dated && day && dayName(day, "short"), hoursOf(session)].filter(Boolean).join(", ");
  return (
    <article
      class={["talk", classes, type === "break" && "break", status === "cancelled" && "cancelled"]
        .filter(Boolean)
        .join(" ")}
      {...liveData(session)}
    >
      <a href={talkPage(root, session)}>{title}</a>
      {speakers.length > 0 && <p>{speakers.map(({ name }) => name).join(", ")}</p>}
      <p class="when">
        <Cancelled session={session} />
        {when}
        {room && <span class="place">{`${when && " · "}${room.name}`}</span>}
        {track && (when || room) ? " · " : ""}
        {track && <span class="track">{track}</span>}
      </p>
      {type !== "break" && (
        <button
          type="button"
          class="star needs-script"
          data-talk={id}
          aria-pressed="false"
          aria-label={`Star ${title}`}
        />
      )}
    </article>
  );
}
