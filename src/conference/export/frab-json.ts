import type { Link } from "../../../db/conference/schema.ts";
import type { Context } from "../../index.ts";
import type { Programme } from "../programme.ts";
import { compareRooms } from "../room-order.ts";
import { buildFrab, type FrabEvent, linkTitle, strictUri } from "./frab.ts";
import type { Outline } from "./pieces.ts";

const LINK_TYPES = ["slides", "paper", "web", "blog", "article", "media", "related", "activitypub"];
/** The schema's pattern for a zone. It rejects many real names, such as `US/Eastern`, so `meta` has the zone too. */
const ZONE_NAME = /^[A-Z][a-z]+\/[A-Z][a-z]+|UTC$/;

const toLinks = (links: Link[]): object[] =>
  links.map((link) => ({
    type: LINK_TYPES.includes(link.type) ? link.type : undefined,
    url: strictUri(link.url),
    title: linkTitle(link),
  }));

function toEvent({ session, members }: FrabEvent): object {
  // The schema allows `name` or the older `public_name`, but not both.
  const persons = session.speakers.map(({ id, guid, name, bio, links }) => ({
    id,
    guid,
    name,
    biography: bio,
    links: toLinks(links),
  }));
  const { guid, id, do_not_record, links } = session;
  return { guid, id, ...members, do_not_record, persons, links: toLinks(links) };
}

/** c3voc's schedule.json. */
export async function frabJson(programme: Programme, outline: Outline, context: Context): Promise<string> {
  const { root } = context;
  const { version, title, acronym, zone, days } = await buildFrab(programme, context, (session, build) =>
    outline.json(session, () => toEvent(build())),
  );
  const { url } = programme.conference;
  const rooms = new Map(
    days.flatMap((day) => day.rooms.flatMap(({ room }) => (room ? [[room.id, room]] : []))),
  );
  const conference = {
    acronym,
    title,
    url: url ? strictUri(url) : undefined,
    start: days[0]?.date,
    end: days.at(-1)?.date,
    daysCount: days.length,
    timeslot_duration: "00:05",
    time_zone_name: ZONE_NAME.test(zone) ? zone : undefined,
    meta: { timezone: zone },
    rooms: [...rooms.values()]
      .sort(compareRooms)
      .map(({ name, guid, description, capacity }) => ({ name, guid, description, capacity })),
    days: days.map(({ index, date, start, end, rooms }) => ({
      index,
      date,
      day_start: start,
      day_end: end,
      rooms: Object.fromEntries(rooms.map(({ name, events }) => [name, events])),
    })),
  };
  return JSON.stringify({
    generator: { name: "Hallway" },
    schedule: { version, base_url: `${root}/`, conference },
  });
}
