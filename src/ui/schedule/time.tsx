/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Session } from "../../conference/programme.ts";
import type { Site } from "./site.ts";

type Length = "long" | "short";
type Timed = Pick<Session, "day" | "start_time" | "end_time" | "starts_at" | "ends_at">;

const formats = new Map<string, Intl.DateTimeFormat>();

export function formatDay({ words: { locale } }: Site, day: string, length: Length): string {
  const key = `${locale} ${length}`;
  const options = { weekday: length, day: "numeric", month: length, timeZone: "UTC" } as const;
  if (!formats.has(key)) formats.set(key, new Intl.DateTimeFormat(locale, options));
  return formats.get(key)?.format(new Date(day)) ?? day;
}

export const formatHours = ({ start_time, end_time }: Timed): string =>
  [start_time, end_time].filter(Boolean).join("–");

export const formatZone = ({ zone }: Site): string => zone.replaceAll("_", " ");

export const Zone = ({ site }: { site: Site }): JSX.Element => <span class="zone">{formatZone(site)}</span>;

/** "Times in Europe/Berlin". */
export function TimesIn({ site }: { site: Site }): JSX.Element {
  const [before, after] = site.words.timesIn.split("{zone}");
  return (
    <span class="times-in">
      {before}
      <Zone site={site} />
      {after}
    </span>
  );
}

/** A clock time. With its instant, the page's script can show it in the reader's own zone. */
export const Clock = ({ time, at }: { time: string | null; at: string | null }): JSX.Element =>
  at ? <time datetime={at}>{time}</time> : <span>{time}</span>;

/** A talk's hours, after its day if `length` says how to write that. */
export function When({
  site,
  session,
  length,
}: {
  site: Site;
  session: Timed;
  length?: Length;
}): JSX.Element {
  const { day, start_time, end_time, starts_at, ends_at } = session;
  const date = length && day && formatDay(site, day, length);
  return (
    <>
      {date && starts_at ? (
        <time class="date" datetime={starts_at} data-length={length}>
          {date}
        </time>
      ) : (
        date
      )}
      {date && start_time && ", "}
      {start_time && <Clock time={start_time} at={starts_at} />}
      {start_time && end_time && "–"}
      {start_time && end_time && <Clock time={end_time} at={ends_at} />}
    </>
  );
}
