/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Outline } from "../../conference/export/pieces.ts";
import type { Session } from "../../conference/programme.ts";
import { Card } from "./card.tsx";
import { buildGrid, chooseHueClass, compareByRoom } from "./grid.ts";
import type { Site } from "./site.ts";
import { Clock, formatDay, TimesIn } from "./time.tsx";
import { fill } from "./words/fill.ts";

/** Past this many columns the grid scrolls sideways. */
const FITTING_COLUMNS = 5;
/** A day with more talks than this gets links to its hours. */
const LONG_DAY = 30;

interface DaysProps {
  site: Site;
  sessions: Session[];
  outline: Outline;
  /** All of the conference's tracks, so that each keeps its colour whatever is shown. */
  tracks: string[];
  /** Shows every day at once, and none as a grid. */
  asList?: boolean;
}

/** The first start in each hour, with its anchor. Its day is in the anchor, since a late night has two. */
const findHours = (timed: Session[]): Map<Session, string> =>
  new Map(
    [...Map.groupBy(timed, ({ starts_at }) => starts_at?.slice(0, 13))].map(([hour, [first]]) => [
      first as Session,
      hour as string,
    ]),
  );

function Day({
  site,
  date,
  sessions,
  outline,
  tracks,
  asList,
}: DaysProps & { date: string | null }): JSX.Element {
  const { words } = site;
  const timed = sessions.filter(({ starts_at }) => starts_at);
  const grid = asList ? undefined : buildGrid(timed);
  const isWide = grid && grid.columns > FITTING_COLUMNS;
  const name = date ? formatDay(site, date, "long") : words.notScheduled;
  const hours = findHours(timed.length > LONG_DAY ? timed : []);
  function renderCard(session: Session): string {
    const classes =
      `${chooseHueClass(session.track, tracks)} ${grid?.places.get(session)?.cell ?? ""}`.trim();
    return outline.text(
      session,
      () => String(<Card site={site} session={session} classes={classes} />),
      classes,
    );
  }
  function renderSlot(simultaneous: Session[]): JSX.Element {
    const first = simultaneous[0] as Session;
    return (
      <>
        <h3 class={`slot ${grid?.places.get(first)?.label ?? ""}`} id={hours.get(first)}>
          <Clock time={first.start_time} at={first.starts_at} />
        </h3>
        {simultaneous.toSorted(compareByRoom).map(renderCard)}
      </>
    );
  }
  return (
    <section class="day" id={date ?? "unscheduled"} aria-label={name}>
      <header>
        <h2>{name}</h2>
        {timed.length > 0 && <TimesIn site={site} />}
        {isWide && <span class="sideways">{fill(words.sideways, { count: grid.rooms.length })}</span>}
      </header>
      {hours.size > 1 && (
        <nav class="hours" aria-label={fill(words.hours, { day: name })}>
          {[...hours].map(([{ start_time, starts_at }, anchor]) => (
            <a href={`#${anchor}`}>
              <Clock time={start_time} at={starts_at} />
            </a>
          ))}
        </nav>
      )}
      <div class={isWide ? "board wide" : grid && "board"}>
        <div class="talks">
          {grid?.rooms.map((room) => (
            <div class={`room ${room.place}`} aria-hidden="true">
              {room.name ?? words.elsewhere}
            </div>
          ))}
          {[...Map.groupBy(timed, ({ starts_at }) => starts_at).values()].map(renderSlot)}
        </div>
      </div>
      {timed.length < sessions.length && (
        <div class="talks">
          {date && <h3 class="slot">{words.noTime}</h3>}
          {sessions.filter(({ starts_at }) => !starts_at).map(renderCard)}
        </div>
      )}
    </section>
  );
}

/** Every day is in the page, for print and for reading offline. The stylesheet shows the one that `DayLinks` chose. */
export const Days = (props: DaysProps): JSX.Element => (
  <div class={props.asList ? "programme" : "programme paged"}>
    {[...Map.groupBy(props.sessions, ({ date }) => date)].map(([date, sessions]) => (
      <Day {...props} date={date} sessions={sessions} />
    ))}
  </div>
);

export const DayLinks = ({ site, sessions }: Pick<DaysProps, "site" | "sessions">): JSX.Element => (
  <nav class="days" aria-label={site.words.days}>
    {[...new Set(sessions.map(({ date }) => date))].map((date) => (
      <a href={`#${date ?? "unscheduled"}`}>
        {date ? formatDay(site, date, "short") : site.words.unscheduled}
      </a>
    ))}
    <a class="jump" href="#now" hidden>
      {site.words.onNow}
    </a>
  </nav>
);
