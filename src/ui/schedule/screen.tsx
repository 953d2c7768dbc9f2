/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Room, Session } from "../../conference/programme.ts";
import { compareRooms } from "../../conference/room-order.ts";
import { MINUTE } from "../../conference/time.ts";
import { Problem } from "../../index.ts";
import { digest } from "../built.ts";
import { renderPage } from "./layout.tsx";
import { parseId } from "./parts.tsx";
import { loadSessions } from "./search.ts";
import type { Site } from "./site.ts";
import { formatDay, formatHours, formatZone } from "./time.tsx";
import { baseLanguage } from "./words/index.ts";

/** A longer title is set in smaller type. */
const LONG_TITLE = 60;

const loadRooms = async ({ context, lang }: Site, query = ""): Promise<Room[]> =>
  (await context.records<Room>("room", `${query}&lang=${lang}`)).map(({ fields }) => fields);

const getStart = ({ starts_at }: Session): number => Date.parse(starts_at as string);

/** As for `/now`, a talk with no end runs until the next one in its room starts, and for an hour at most. */
function findEnd(session: Session, inRoom: Session[]): number {
  if (session.ends_at) return Date.parse(session.ends_at);
  const start = getStart(session);
  const next = inRoom.find((other) => other.status !== "cancelled" && getStart(other) > start);
  return Math.min(start + 60 * MINUTE, next ? getStart(next) : Number.POSITIVE_INFINITY);
}

function Talk({ site, session, end }: { site: Site; session: Session; end: number }): JSX.Element {
  const { words } = site;
  const { title, speakers, day, status } = session;
  const isCancelled = status === "cancelled";
  return (
    <li class={isCancelled ? "cancelled" : undefined} data-start={getStart(session)} data-end={end}>
      <p class="hours">
        <span class="date">{formatDay(site, day as string, "short")}, </span>
        {formatHours(session)}
        <span class="badge now">{words.screen.now}</span>
        <span class="badge next">{words.screen.next}</span>
        {isCancelled && <span class="badge">{words.cancelled}</span>}
      </p>
      <h2 class={title.length > LONG_TITLE ? "long" : undefined}>{title}</h2>
      {speakers.length > 0 && <p class="speakers">{speakers.map(({ name }) => name).join(", ")}</p>}
    </li>
  );
}

function renderDocument(site: Site, title: string, content: Child): string {
  const { root, conference, words, zone } = site;
  const name = conference.title ?? words.schedule;
  const document = (
    <html lang={baseLanguage(words.locale)}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width,initial-scale=1" />
        <meta name="robots" content="noindex" />
        <title>{`${title} · ${name}`}</title>
        <link rel="icon" href={`${root}/schedule/icon.svg`} />
        <link rel="stylesheet" href={`${root}/schedule/screen.css`} />
        <script src={`${root}/schedule/screen.js`} />
      </head>
      <body>
        {/* When `data-build` changes, the page needs another script or stylesheet, and reloads. */}
        <main
          class="screen"
          data-zone={zone}
          data-locale={words.locale}
          data-changes={`${root}/changes`}
          data-build={`${digest.slice(0, 12)}${conference.colour ?? ""}`}
        >
          <header>
            <div>
              <h1>{title}</h1>
              <p>{name}</p>
            </div>
            <div class="clock">
              <time />
              <p>
                <span class="date" /> <span class="zone">{formatZone(site)}</span>
              </p>
            </div>
          </header>
          {content}
          <p class="stale">
            {words.screen.stale} <time />
          </p>
        </main>
      </body>
    </html>
  );
  return `<!doctype html>${document}`;
}

/** The page lists every talk in the room, so that it does not depend on the clock. Its script picks from them. */
export async function renderScreen(site: Site): Promise<string | Response> {
  const { context, words } = site;
  const [room] = await loadRooms(site, `id=${parseId(site)}`);
  if (!room) {
    if (!context.request.headers.get("accept")?.includes("text/html"))
      throw new Problem("not-found", words.screen.noSuchRoom);
    // It is still a screen, so it stops showing a deleted room's talks, and recovers if that is undone.
    const headers = { "content-type": "text/html; charset=utf-8", "cache-control": "no-store" };
    return new Response(renderDocument(site, words.screen.noSuchRoom, null), { status: 404, headers });
  }
  const sessions = (await loadSessions(site, `room=${room.id}`)).filter(({ starts_at }) => starts_at);
  const content = (
    <>
      <ol>
        {sessions.map((session) => (
          <Talk site={site} session={session} end={findEnd(session, sessions)} />
        ))}
      </ol>
      <p class="nothing">{words.screen.nothing}</p>
    </>
  );
  return renderDocument(site, room.name, content);
}

export async function renderScreens(site: Site): Promise<string> {
  const { words, link } = site;
  const rooms = (await loadRooms(site)).sort(compareRooms);
  const content = (
    <div class="detail">
      <h1>{words.screen.title}</h1>
      <p class="soft">{rooms.length > 0 ? words.screen.intro : words.screen.noRooms}</p>
      <ul class="screens">
        {rooms.map(({ id, name }) => (
          <li>
            <a href={link(`/schedule/screen/${id}`)}>{name}</a>
          </li>
        ))}
      </ul>
    </div>
  );
  return renderPage(site, { title: words.screen.title }, content);
}
