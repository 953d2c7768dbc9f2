import type { Context } from "../../index.ts";
import type { Programme } from "../programme.ts";
import { buildFrab, type FrabEvent, linkTitle, strictUri } from "./frab.ts";

const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\r": "&#13;",
  "\n": "&#10;",
  "\t": "&#9;",
};

/** Most control characters are removed, since XML has no way to write them. */
const escapeXml = (value: unknown, special: RegExp): string =>
  String(value ?? "")
    .replace(/[^\t\n\r -\uFFFD]/g, "")
    .replace(special, (character) => ENTITIES[character] as string);

function element(name: string, attributes: Record<string, unknown>, content: string): string {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${escapeXml(value, /[&<>"\r\n\t]/g)}"`,
  );
  return `<${name}${pairs.join("")}>${content}</${name}>\n`;
}

const leaf = (name: string, text: unknown, attributes = {}): string =>
  element(name, attributes, escapeXml(text, /[&<>\r]/g));
const branch = (name: string, attributes: Record<string, unknown>, children: string[]): string =>
  element(name, attributes, `\n${children.join("")}`);
const leaves = (members: Record<string, unknown>): string[] =>
  Object.entries(members).flatMap(([name, text]) => (text === undefined ? [] : leaf(name, text)));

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
export function frabXml(programme: Programme, { root }: Context): string {
  const { version, title, acronym, zone, days } = buildFrab(programme, root);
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
      rooms.map(({ name, room, events }) =>
        branch("room", { name, guid: room?.guid }, events.map(eventElement)),
      ),
    ),
  );
  const head = [
    leaf("generator", "", { name: "Hallway" }),
    leaf("version", version),
    branch("conference", {}, leaves(about)),
  ];
  return `<?xml version="1.0" encoding="UTF-8"?>\n${branch("schedule", {}, [...head, ...body])}`;
}
