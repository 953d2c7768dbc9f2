/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Session } from "../../conference/programme.ts";
import type { Site } from "./site.ts";
import { When } from "./time.tsx";
import { fill } from "./words/fill.ts";

/** The attributes by which the page's script knows a talk, and when and where it is. */
export const buildTalkAttributes = ({ id, starts_at, ends_at, room }: Session): Record<string, unknown> => ({
  "data-id": id,
  "data-from": starts_at,
  "data-until": ends_at,
  "data-room": room?.id,
});

export const Cancelled = ({ site, session }: { site: Site; session: Session }): JSX.Element | null =>
  session.status === "cancelled" ? <span class="badge">{site.words.cancelled}</span> : null;

interface CardProps {
  site: Site;
  session: Session;
  /** The classes that give the card its colour and its place in the grid. */
  classes: string;
  /** Shows the day too, for a list that spans several. */
  dated?: boolean;
}

export function Card({ site, session, classes, dated }: CardProps): JSX.Element {
  const { id, title, type, status, speakers, room, track, day, start_time } = session;
  const hasWhen = Boolean(start_time || (dated && day));
  return (
    <article
      class={["talk", classes, type === "break" && "break", status === "cancelled" && "cancelled"]
        .filter(Boolean)
        .join(" ")}
      {...buildTalkAttributes(session)}
    >
      <a href={site.link(`/schedule/talk/${id}`)}>{title}</a>
      {speakers.length > 0 && <p>{speakers.map(({ name }) => name).join(", ")}</p>}
      <p class="when">
        <Cancelled site={site} session={session} />
        <When site={site} session={session} length={dated ? "short" : undefined} />
        {room && (
          <span class="where">
            {hasWhen && " · "}
            <span class="place">{room.name}</span>
          </span>
        )}
        {track && (hasWhen || room) ? " · " : ""}
        {track && <span class="track">{track}</span>}
      </p>
      {type !== "break" && (
        <button
          type="button"
          class="star needs-script"
          data-talk={id}
          aria-pressed="false"
          aria-label={fill(site.words.starTalk, { title })}
        />
      )}
    </article>
  );
}
