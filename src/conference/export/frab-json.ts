import type { Link } from "../../../db/conference/schema.ts";
import type { Context } from "../../index.ts";
import type { Programme } from "../programme.ts";
import { type FrabEvent, frabOf, linkTitle, strictUri } from "./frab.ts";

const LINK_TYPES = ["slides", "paper", "web", "blog", "article", "media", "related", "activitypub"];
/** The schema's pattern, which rejects many real names, `US/Eastern` among them. */
const ZONE_NAME = /^[A-Z][a-z]+\/[A-Z][a-z]+|UTC$/;

const linksOf = (links: Link[]): object[] =>
  links.map((link) => ({
    type: LINK_TYPES.includes(link.type) ? link.type : undefined,
    url: strictUri(link.url),
    title: linkTitle(link),
  }));

function eventOf({ session, members }: FrabEvent): object {
  // The schema allows `name` or the older `public_name`, but not both.
  const persons = session.speakers.map(({ id, guid, name, bio, links }) => ({
    id,
    guid,
    name,
    biography: bio,
    links: linksOf(links),
  }));
  const { guid, id, do_not_record, links } = session;
  return { guid, id, ...members, do_not_record, persons, links: linksOf(links) };
}

/** c3voc's schedule.json. */
export function frabJson(programme: Programme, { root }: Context): string {
  const { version, title, acronym, zone, days } = frabOf(programme, root);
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
      .sort((a, b) => a.id - b.id)
      .map(({ name, guid, description, capacity }) => ({ name, guid, description, capacity })),
    days: days.map(({ index, date, start, end, rooms }) => ({
      index,
      date,
      day_start: start,
      day_end: end,
      rooms: Object.fromEntries(rooms.map(({ name, events }) => [name, events.map(eventOf)])),
    })),
  };
  return JSON.stringify({
    generator: { name: "Hallway" },
    schedule: { version, base_url: `${root}/`, conference },
  });
}
