import { expect } from "bun:test";
import Ajv from "ajv";
import draft6 from "ajv/dist/refs/json-schema-draft-06.json";
import addFormats from "ajv-formats";
import ICAL from "ical.js";
import { pluck } from "./client.ts";
import { run, SAMPLES } from "./processes.ts";

export async function allTalks(client) {
  const talks = [];
  for (let next = "/v2/talk?zoom=speakers,room&page_size=1000"; next; ) {
    const page = await client.read(next);
    talks.push(...page._embedded.talks);
    next = page._links.next?.href;
  }
  return talks.map((talk) => ({
    ...talk,
    room: talk._embedded.room?.name ?? null,
    speakers: pluck(talk._embedded.speakers, "name"),
  }));
}

/** Removes every talk, speaker and room. */
export async function empty(admin) {
  for (const kind of ["talk", "speaker", "room"]) {
    await Promise.all(
      (await admin.list(`/${kind}?page_size=1000`)).map(({ id }) => admin.delete(`/${kind}/${id}`)),
    );
  }
}

export const eventsIn = (text) =>
  new ICAL.Component(ICAL.parse(text)).getAllSubcomponents("vevent").map((each) => new ICAL.Event(each));

let validJson;

/** The calendar gives the talks' instants and, where the official schemas are at hand, the other feeds pass them. */
export async function expectSoundFeeds(guest) {
  const timed = (await allTalks(guest)).filter(({ starts_at }) => starts_at);
  const [json, xml, ics] = await Promise.all(
    ["json", "xml", "ics"].map((ending) => guest.get(`/schedule.${ending}`)),
  );
  const events = eventsIn(ics.text).filter(({ startDate }) => !startDate.isDate);
  const instants = events.map(({ uid, startDate, endDate }) => [
    uid,
    startDate.toUnixTime() * 1000,
    endDate.toUnixTime() * 1000,
  ]);
  expect(instants.sort()).toEqual(
    timed
      .map(({ guid, starts_at, ends_at }) => [guid, Date.parse(starts_at), Date.parse(ends_at ?? starts_at)])
      .sort(),
  );
  expect(Math.max(...ics.text.split("\r\n").map((line) => Buffer.byteLength(line)))).toBeLessThanOrEqual(75);

  const placed = json.body.schedule.conference.days.flatMap(({ day_start, day_end, rooms }) =>
    Object.values(rooms)
      .flat()
      .map(
        ({ guid, date }) =>
          Date.parse(day_start) <= Date.parse(date) && Date.parse(date) < Date.parse(day_end) && guid,
      ),
  );
  expect(placed.sort()).toEqual(pluck(timed, "guid").sort());
  if (!SAMPLES) return;
  validJson ??= addFormats(new Ajv({ strict: false, logger: false }).addMetaSchema(draft6)).compile(
    await Bun.file(`${SAMPLES}/programmes/schedule.schema.json`).json(),
  );
  expect(validJson(json.body) ? [] : validJson.errors).toEqual([]);
  expect(
    (
      await run(["xmllint", "--noout", "--nonet", "--schema", `${SAMPLES}/programmes/schedule.xsd`, "-"], {
        input: xml.bytes,
      })
    ).err,
  ).toBe("- validates\n");
}
