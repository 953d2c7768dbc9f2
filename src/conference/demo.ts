import { conference } from "../../db/conference/schema.ts";
import { DEMO_ROOMS, DEMO_SESSIONS, DEMO_SPEAKERS } from "../../db/demo.ts";
import { type Database, drizzleOf } from "../index.ts";
import { loadConference } from "./conference.ts";
import type { TalkIn } from "./import/programme.ts";
import { importProgramme } from "./import/run.ts";
import { addDays, formatInZone } from "./time.ts";

const TIMEZONE = "Europe/Lisbon";

function typeAndDetails(track: string, room: number, speakers: number): Pick<TalkIn, "type" | "details"> {
  if (!track) return { type: "break" };
  if (room === 2) return { type: "workshop", details: { capacity: 40, prerequisites: ["A laptop"] } };
  return speakers > 2 ? { type: "panel", details: { moderator: DEMO_SPEAKERS[9][0] } } : {};
}

/** Fills a new data folder with the invented programme, which starts today. */
export async function seedDemo(database: Database): Promise<void> {
  if ((await loadConference({ database })).timezone) return;
  const today = formatInZone(Date.now(), TIMEZONE).slice(0, 10);
  const people = DEMO_SPEAKERS.map(([name, title, company]) => ({
    name,
    title,
    company,
    bio: `${name} is invented for this demo, and so is ${company}.`,
  }));
  const talks = DEMO_SESSIONS.map(
    ([day, clock, minutes, room, track, title, speakers, abstract]): TalkIn => ({
      where: title,
      title,
      abstract,
      track,
      language: "en",
      start: { day: addDays(today, day), clock },
      minutes,
      room: DEMO_ROOMS[room]?.name,
      speakers: speakers.flatMap((index) => people[index] ?? []),
      ...typeAndDetails(track, room, speakers.length),
    }),
  );
  const about = { title: "Harbour Days (an invented demo)", acronym: "harbour", timezone: TIMEZONE };
  await importProgramme(database, { format: "demo", conference: about, talks, rooms: DEMO_ROOMS }, {});
  await drizzleOf(database).update(conference).set({ ratings_open: true });
}
