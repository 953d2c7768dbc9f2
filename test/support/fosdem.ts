import { expect } from "bun:test";
import { counts } from "./frab.ts";
import { SAMPLES } from "./processes.ts";

export const FOSDEM = `${SAMPLES}/programmes/fosdem-2025.xml`;
export const FOSDEM_COUNTS = { talks: counts(1105), speakers: counts(1193), rooms: counts(35) };

/** Compares every talk with the file, which is read here by other means than the importer's. */
export async function expectFosdem(guest) {
  const source = await Bun.file(FOSDEM).text();
  const events = [...source.matchAll(/<event guid="(.*?)".*?<date>(.*?)<.*?<duration>(\d+):(\d+)/gs)];
  const talks = [
    ...(await guest.list("/talk?page_size=1000&zoom=speakers")),
    ...(await guest.list("/talk?page_size=1000&zoom=speakers&page=2")),
  ];
  const expected = events.map(([, guid, date, hours, minutes]) => [
    guid,
    date,
    Date.parse(date) + (hours * 60 + Number(minutes)) * 60_000,
  ]);
  expect(talks.map(({ guid, starts_at, ends_at }) => [guid, starts_at, Date.parse(ends_at)])).toEqual(
    expected,
  );
  expect(talks.flatMap((talk) => talk._embedded.speakers)).toHaveLength(1455);
}
