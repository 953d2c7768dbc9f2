/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Conference } from "../../conference/conference.ts";
import { type Session, talkPage } from "../../conference/programme.ts";

export interface Site {
  root: string;
  conference: Conference;
}

const formats = new Map<string, Intl.DateTimeFormat>();

export function formatDay(day: string, length: "long" | "short"): string {
  if (!formats.has(length))
    formats.set(
      length,
      new Intl.DateTimeFormat("en-GB", { weekday: length, day: "numeric", month: length, timeZone: "UTC" }),
    );
  return formats.get(length)?.format(new Date(day)) ?? day;
}

export const formatHours = ({ start_time, end_time }: Session): string =>
  [start_time, end_time].filter(Boolean).join("–");

/** The attributes by which the page's script marks a talk as running. */
export const buildTimeAttributes = ({ starts_at, ends_at, status }: Session): Record<string, string> =>
  starts_at && ends_at && status !== "cancelled" ? { "data-from": starts_at, "data-until": ends_at } : {};

export function renderPage({ root, conference }: Site, title: string | undefined, content: Child): string {
  const name = conference.title ?? "Schedule";
  const homeLabel = conference.url ? new URL(conference.url).host : "Schedule";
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
            {title ? `← ${name}` : homeLabel}
          </a>
          <button type="button" class="theme needs-script">
            Light or dark
          </button>
        </header>
        <main>{content}</main>
        <footer>
          {["ics", "json", "xml", "csv"].map((extension) => (
            <a href={`${root}/schedule.${extension}`}>
              {extension === "ics" ? "iCalendar" : extension.toUpperCase()}
            </a>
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

interface CardProps {
  root: string;
  session: Session;
  /** The classes that give the card its colour and its place in the grid. */
  classes: string;
  /** Shows the day too, for a list that spans several. */
  dated?: boolean;
}

export function Card({ root, session, classes, dated }: CardProps): JSX.Element {
  const { id, title, type, status, speakers, room, track, day } = session;
  const when = [dated && day && formatDay(day, "short"), formatHours(session)].filter(Boolean).join(", ");
  return (
    <article
      class={["talk", classes, type === "break" && "break", status === "cancelled" && "cancelled"]
        .filter(Boolean)
        .join(" ")}
      {...buildTimeAttributes(session)}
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
