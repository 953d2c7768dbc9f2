import type { Context } from "../../index.ts";
import type { Programme } from "../programme.ts";
import { buildFrab, type FrabEvent, linkTitle, strictUri } from "./frab.ts";
import type { Outline } from "./pieces.ts";
import { branch, DECLARATION, leaf, leaves } from "./xml.ts";

const eventElement = ({ session, members }: FrabEvent): string =>
  branch("event", { guid: session.guid, id: session.id }, [
    ...leaves(members),
    // The schema wants a licence beside the opt-out, and takes an empty one.
    branch("recording", {}, leaves({ license: "", optout: session.do_not_record })),
    branch(
      "persons",
      {},
      session.speakers.map(({ id, guid, name }) => leaf("person", name, { id, guid })),
    ),
    branch(
      "links",
      {},
      session.links.map((link) => leaf("link", linkTitle(link), { href: link.url, type: link.type })),
    ),
  ]);

/** frab's schedule.xml. */
export async function frabXml(programme: Programme, outline: Outline, context: Context): Promise<string> {
  const { root } = context;
  const { version, title, acronym, zone, days } = await buildFrab(programme, context, (session, build) =>
    outline.text(session, () => eventElement(build())),
  );
  const { conference } = programme;
  const about = {
    acronym,
    title,
    start: days[0]?.date,
    end: days.at(-1)?.date,
    days: days.length,
    timeslot_duration: "00:05",
    base_url: `${root}/`,
    url: conference.url ? strictUri(conference.url) : undefined,
    time_zone_name: zone,
  };
  const body = days.map(({ rooms, ...day }) =>
    branch(
      "day",
      day,
      rooms.map(({ name, room, events }) => branch("room", { name, guid: room?.guid }, events)),
    ),
  );
  const head = [
    leaf("generator", "", { name: "Hallway" }),
    leaf("version", version),
    branch("conference", {}, leaves(about)),
  ];
  return DECLARATION + branch("schedule", {}, [...head, ...body]);
}
