import { sql } from "drizzle-orm";
import * as v from "valibot";
import { talks } from "../../db/conference/schema.ts";
import { action, anyone, Problem, rows } from "../index.ts";
import { loadConference } from "./conference.ts";
import { readStamp } from "./import/frab-event.ts";
import { instantOf, inZone } from "./time.ts";

const at = sql.placeholder("at");

/** A talk with no end runs until the next one in its room, and for an hour at most. */
const PICK = sql`with timed as (
    select id, room_id, unixepoch(starts_at) as start, unixepoch(ends_at) as finish from ${talks}
    where status = 'confirmed' and starts_at is not null and day >= date(${at}, 'unixepoch', '-2 days'))
  select id, 'now' as list from timed a where start <= ${at} and ${at} < coalesce(finish, start + 3600)
    and (finish is not null or not exists (select 1 from timed b where b.room_id is a.room_id and b.start > a.start and b.start <= ${at}))
  union all
  select id, 'next' from (select id, row_number() over (partition by room_id order by start, id) as place from timed where start > ${at}) where place = 1
  limit 1000`;

function instantIn(text: string, zone: string): number {
  if (/^\d{1,11}$/.test(text)) return Number(text) * 1000;
  const {
    day,
    clock,
    zone: own,
  } = readStamp(text.replace(/(?<=:\d\d(?:\.\d+)?) (?=\d\d:?\d\d$)/, "+")) ?? {};
  if (!day || !clock) throw new Problem("bad-query", `at needs an RFC 3339 or Unix time, not "${text}"`);
  return instantOf(day, clock, own ?? zone);
}

const Talks = v.array(v.looseObject({ id: v.number(), title: v.string() }));

export const now = action({
  name: "now",
  description: "What is on, and what is next in each room",
  get: {
    summary: "See what is on now",
    access: anyone,
    asGuest: true,
    produces: ["application/json", "application/hal+json"],
    parameters: {
      at: "Another time than now: RFC 3339 or Unix. With no offset, it is in the conference's zone",
    },
    output: v.object({ at: v.string(), _embedded: v.object({ now: Talks, next: Talks }) }),
    async handle(context) {
      const zone = (await loadConference(context)).timezone ?? "UTC";
      const given = context.url.searchParams.get("at");
      // To the minute, as the talks' times are, so that the ETag holds between polls.
      const seconds = Math.floor((given ? instantIn(given, zone) : Date.now()) / 60_000) * 60;
      const picked = await rows<{ id: number; list: string }>(context.database, PICK, { at: seconds });
      const found =
        picked.length > 0
          ? await context.records(
              "talk",
              `id[in]=${picked.map(({ id }) => id)}&zoom=speakers,room&sort=starts_at,room`,
            )
          : [];
      const listed = (name: string): object[] => {
        const ids = new Set(picked.flatMap(({ id, list }) => (list === name ? String(id) : [])));
        return found.filter(({ key }) => ids.has(key)).map((entry) => context.hal("talk", entry));
      };
      const self = { href: `${context.base}/now${given ? `?at=${seconds}` : ""}` };
      return {
        _links: { self },
        at: inZone(seconds * 1000, zone),
        _embedded: { now: listed("now"), next: listed("next") },
      };
    },
  },
});
