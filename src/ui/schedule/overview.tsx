/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import { sql } from "drizzle-orm";
import type { JSX } from "hono/jsx/jsx-runtime";
import { talks } from "../../../db/conference/schema.ts";
import { loadProgramme, type Room, type Session } from "../../conference/programme.ts";
import { type Context, rows } from "../../index.ts";
import { buildGrid, chooseHueClass } from "./grid.ts";
import { Card, formatDay, renderPage } from "./layout.tsx";

const TRACKS = sql`select distinct track from ${talks} where status != 'draft' and track is not null order by track collate nocase`;
/** Past this many columns the grid scrolls sideways. */
const FITTING_COLUMNS = 5;

export const loadTracks = async ({ database }: Context): Promise<string[]> =>
  (await rows<{ track: string }>(database, TRACKS)).map(({ track }) => track);

interface DayProps {
  root: string;
  date: string | null;
  sessions: Session[];
  tracks: string[];
  asList: boolean;
}

function Day({ root, date, sessions, tracks, asList }: DayProps): JSX.Element {
  const timed = sessions.filter(({ starts_at }) => starts_at);
  const grid = asList ? undefined : buildGrid(timed);
  const isWide = grid && grid.columns > FITTING_COLUMNS;
  const name = date ? formatDay(date, "long") : "Not scheduled yet";
  const renderCard = (session: Session): JSX.Element => (
    <Card
      root={root}
      session={session}
      classes={`${chooseHueClass(session.track, tracks)} ${grid?.places.get(session)?.cell ?? ""}`.trim()}
    />
  );
  return (
    <section class="day" id={date ?? "unscheduled"} aria-label={name}>
      <h2>
        {name}{" "}
        {isWide && <span class="sideways">{grid.rooms.length} rooms: scroll sideways for the rest</span>}
      </h2>
      <div class={isWide ? "board wide" : grid && "board"}>
        <div class="talks">
          {grid?.rooms.map((room) => (
            <div class={`room ${room.place}`} aria-hidden="true">
              {room.name}
            </div>
          ))}
          {[...Map.groupBy(timed, ({ starts_at }) => starts_at).values()].map((simultaneous) => (
            <>
              <h3 class={`slot ${grid?.places.get(simultaneous[0] as Session)?.label ?? ""}`}>
                {simultaneous[0]?.start_time}
              </h3>
              {simultaneous.sort((a, b) => (a.room?.id ?? 0) - (b.room?.id ?? 0)).map(renderCard)}
            </>
          ))}
        </div>
      </div>
      {timed.length < sessions.length && (
        <div class="talks">
          {date && <h3 class="slot">No time yet</h3>}
          {sessions.filter(({ starts_at }) => !starts_at).map(renderCard)}
        </div>
      )}
    </section>
  );
}

function Filter({
  name,
  options,
  chosen,
}: {
  name: string;
  options: [value: string, label: string][];
  chosen: string | null;
}): JSX.Element | null {
  if (options.length === 0) return null;
  return (
    <select name={name} aria-label={`Filter by ${name}`}>
      <option value="">All {name}s</option>
      {options.map(([value, label]) => (
        <option value={value} selected={value === chosen}>
          {label}
        </option>
      ))}
    </select>
  );
}

const Empty = ({ root }: { root: string }): JSX.Element => (
  <div class="detail">
    <h1>No programme yet</h1>
    <p class="soft">
      Bring the one that you have: a file from pretalx, frab or Sessionize, a calendar, or a spreadsheet.
    </p>
    <h2>In the browser</h2>
    <p>
      Log in as admin, and drop the file on the import page. You will see what it would do before anything is
      written.
    </p>
    <p>
      <a class="button primary" href={`${root}/admin#import`}>
        Import a programme
      </a>
    </p>
    <h2>On the command line</h2>
    <pre>hallway import schedule.xml</pre>
    <p class="soft">
      To look around first, start the server with <code>--demo</code>.
    </p>
  </div>
);

export async function renderOverview(context: Context): Promise<string> {
  const { root } = context;
  // A form sends its empty fields too, and they are not filters.
  const query = new URLSearchParams([...context.url.searchParams].filter(([, value]) => value !== ""));
  const [{ conference, zone, sessions }, tracks, rooms] = await Promise.all([
    loadProgramme(context, String(query)),
    loadTracks(context),
    context.records<Room>("room", "sort=name"),
  ]);
  const isFiltered = query.size > 0;
  if (sessions.length === 0 && !isFiltered)
    return renderPage({ root, conference }, undefined, <Empty root={root} />);
  const days = [...Map.groupBy(sessions, ({ date }) => date)];
  const content = (
    <>
      <h1>{conference.title ?? "Schedule"}</h1>
      <p class="soft">
        {sessions.length} {sessions.length === 1 ? "session" : "sessions"}
        {isFiltered && " found"}
        {conference.timezone && ` · times are ${zone.replaceAll("_", " ")}`}
      </p>
      <div class="controls">
        <nav aria-label="Days">
          {days.map(([date]) => (
            <a class="button" href={`#${date ?? "unscheduled"}`}>
              {date ? formatDay(date, "short") : "Unscheduled"}
            </a>
          ))}
          <a class="button jump" href="#now" hidden>
            On now
          </a>
        </nav>
        <form action={`${root}/schedule`} aria-label="Search and filter">
          <input
            type="search"
            name="q"
            value={query.get("q") ?? ""}
            placeholder="Search talks and speakers"
            aria-label="Search talks and speakers"
          />
          <Filter name="track" options={tracks.map((track) => [track, track])} chosen={query.get("track")} />
          <Filter
            name="room"
            options={rooms.map(({ key, fields }) => [key, fields.name])}
            chosen={query.get("room")}
          />
          <button type="submit" class="primary">
            Show
          </button>
        </form>
      </div>
      <p class="links">
        {isFiltered && <a href={`${root}/schedule`}>Show everything</a>}
        <a href={`${root}/schedule.ics${isFiltered ? `?${query}` : ""}`}>
          {isFiltered ? "These as a calendar" : "Everything as a calendar"}
        </a>
        <a class="starred" href={`${root}/schedule`} hidden>
          Starred
        </a>
        <a class="starred-calendar" href={`${root}/schedule.ics`} hidden>
          Starred as a calendar
        </a>
      </p>
      {sessions.length === 0 && <p>Nothing matches. Try fewer words, or another track or room.</p>}
      {days.map(([date, sessionsOfDay]) => (
        <Day
          root={root}
          date={date}
          sessions={sessionsOfDay}
          tracks={tracks}
          asList={query.has("q") || query.has("id[in]")}
        />
      ))}
    </>
  );
  return renderPage({ root, conference }, undefined, content);
}
