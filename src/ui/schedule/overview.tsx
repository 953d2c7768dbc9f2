/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { JSX } from "hono/jsx/jsx-runtime";
import { Outline } from "../../conference/export/pieces.ts";
import type { Room, Session } from "../../conference/programme.ts";
import { latestRelease } from "../../conference/release/store.ts";
import { compareRooms } from "../../conference/room-order.ts";
import type { Gzipped } from "../../index.ts";
import { DayLinks, Days } from "./days.tsx";
import { Empty } from "./empty.tsx";
import { renderPage } from "./layout.tsx";
import { type Found, findSessions } from "./search.ts";
import type { Site } from "./site.ts";
import { loadNamedTracks, type Track, withOriginalTrack } from "./tracks.ts";
import { plural } from "./words/fill.ts";

interface FilterProps {
  site: Site;
  name: string;
  label: string;
  all: string;
  options: [value: string, label: string][];
}

function Filter({ site, name, label, all, options }: FilterProps): JSX.Element | null {
  if (options.length === 0) return null;
  return (
    <select name={name} form="search" aria-label={label}>
      <option value="">{all}</option>
      {options.map(([value, text]) => (
        <option value={value} selected={value === site.query.get(name)}>
          {text}
        </option>
      ))}
    </select>
  );
}

/** These belong to the search form, but stay behind when its bar sticks to the top of the screen. */
function Filters({
  site,
  rooms,
  tracks,
}: {
  site: Site;
  rooms: Room[];
  tracks: Track[];
}): JSX.Element | null {
  const { words } = site;
  if (rooms.length + tracks.length === 0) return null;
  const byTrack = tracks.map(({ name, label }): [string, string] => [name, label]);
  const byRoom = rooms.map(({ id, name }): [string, string] => [String(id), name]);
  return (
    <div class="filters">
      <Filter site={site} name="track" label={words.byTrack} all={words.allTracks} options={byTrack} />
      <Filter site={site} name="room" label={words.byRoom} all={words.allRooms} options={byRoom} />
      <button type="submit" form="search">
        {words.show}
      </button>
    </div>
  );
}

const Search = ({
  site: { root, words, query, lang, isLangChosen, preview },
}: {
  site: Site;
}): JSX.Element => (
  <form
    class="search"
    id="search"
    action={`${root}/schedule${preview ? "/preview" : ""}`}
    aria-label={words.search}
  >
    <input
      type="search"
      name="q"
      value={query.get("q") ?? ""}
      placeholder={words.search}
      aria-label={words.searchLabel}
    />
    {preview && <input type="hidden" name="publish" value={String(preview.publish)} />}
    {isLangChosen && <input type="hidden" name="lang" value={lang} />}
  </form>
);

function Named({ site: { words, link }, found }: { site: Site; found: Found }): JSX.Element | null {
  if (found.rooms.length + found.tracks.length === 0) return null;
  return (
    <p class="named">
      {found.rooms.map(({ id, name }) => (
        <a href={link(`/schedule?room=${id}`)}>
          <small>{words.room}</small> {name}
        </a>
      ))}
      {found.tracks.map(({ name, label }) => (
        <a href={link(`/schedule?${new URLSearchParams({ track: name })}`)}>
          <small>{words.track}</small> {label}
        </a>
      ))}
    </p>
  );
}

/** The days from the first to the last, such as "1–2 February 2025". */
function formatDates({ words }: Site, sessions: Session[]): string | undefined {
  const dates = sessions.flatMap(({ date }) => date ?? []);
  if (dates.length === 0) return undefined;
  const format = new Intl.DateTimeFormat(words.locale, { dateStyle: "long", timeZone: "UTC" });
  return format.formatRange(new Date(dates[0] as string), new Date(dates.at(-1) as string));
}

/** The most talks that a calendar's link names one by one. */
const MAX_LISTED_IDS = 500;

function Links({ site, found, isReleased }: { site: Site; found: Found; isReleased: boolean }): JSX.Element {
  const { words, link, query } = site;
  const { sessions, isWidened } = found;
  const filters = isWidened ? `id[in]=${sessions.map(({ id }) => id)}` : query;
  const hasCalendar = sessions.length > 0 && !(isWidened && sessions.length > MAX_LISTED_IDS);
  return (
    <p class="links">
      {query.size > 0 && <a href={link("/schedule")}>{words.showEverything}</a>}
      {query.size > 0 && hasCalendar && (
        <a href={link(`/schedule.ics?${filters}`)}>{words.calendarOfThese}</a>
      )}
      {query.size === 0 && <a href={link("/schedule.ics")}>{words.calendarOfAll}</a>}
      {isReleased && <a href={link("/schedule/releases")}>{words.releases.title}</a>}
      <a class="starred" href={link("/schedule")} hidden>
        {words.starred}
      </a>
      <a class="starred-calendar" href={link("/schedule.ics")} hidden>
        {words.calendarOfStarred}
      </a>
      <button type="button" class="local-time needs-script" hidden />
    </p>
  );
}

/** Cards are short and much alike, so they compress well only in numbers. */
const CARDS_IN_PIECE = 100;

export async function renderOverview(given: Site): Promise<string | Gzipped> {
  const { context, conference, words, lang } = given;
  const [tracks, release, entries] = await Promise.all([
    loadNamedTracks(given),
    latestRelease(context.db),
    context.records<Room>("room", `lang=${lang}`),
  ]);
  const query = withOriginalTrack(given.query, tracks);
  const site = { ...given, query };
  const rooms = entries.map(({ fields }) => fields).sort(compareRooms);
  const found = await findSessions(site, rooms, tracks);
  const { sessions } = found;
  const isFiltered = query.size > 0;
  if (sessions.length === 0 && !isFiltered)
    return renderPage(site, { path: "/schedule" }, <Empty site={site} />);
  const count = plural(words.locale, isFiltered ? words.foundCount : words.sessionCount, sessions.length);
  const description = [formatDates(site, sessions), count].filter(Boolean).join(" · ");
  const outline = new Outline(CARDS_IN_PIECE);
  const content = (
    <>
      <div class="masthead">
        <div>
          <h1>{conference.title ?? words.schedule}</h1>
          <p class="soft">{description}</p>
        </div>
        <Filters site={site} rooms={rooms} tracks={tracks} />
      </div>
      <Links site={site} found={found} isReleased={release !== undefined} />
      <div class="bar">
        <DayLinks site={site} sessions={sessions} />
        <Search site={site} />
      </div>
      <Named site={site} found={found} />
      <div class="now-next" />
      {sessions.length === 0 && <p>{words.noMatches}</p>}
      <Days
        site={site}
        sessions={sessions}
        outline={outline}
        tracks={tracks.map(({ label }) => label)}
        asList={query.has("q") || query.has("id[in]")}
      />
    </>
  );
  const text = renderPage(
    site,
    { description, path: isFiltered ? `/schedule?${query}` : "/schedule" },
    content,
  );
  if (isFiltered || site.preview) return outline.toText(text);
  return outline.toPieces(text, context, `schedule ${lang} ${site.isLangChosen}`, conference);
}
