import { formatInZone, toInstant, zoneName } from "../time.ts";
import { mark } from "./last-import.ts";
import type { Zones } from "./place.ts";
import type { Importing, Programme } from "./programme.ts";
import type { StoredProgramme } from "./stored-programme.ts";

function commonest(names: string[]): string | undefined {
  const groups = [...Map.groupBy(names, (name) => name).values()];
  return groups.sort((a, b) => b.length - a.length)[0]?.[0];
}

/** UTC or an offset, which says nothing of where the conference is. */
const isPlaceless = (zone: string): boolean => /^(UTC$|[+-])/.test(zone);

/** Chooses the zones. `--timezone` corrects one that this source gave, and never one that was set by hand. */
export function zonesOf(
  { conference: about, talks }: Programme,
  { conference: { timezone: current }, conferenceMemory: memory }: StoredProgramme,
  { timezone, warn, lose }: Importing,
): Zones {
  const named = about.timezone && zoneName(about.timezone);
  if (about.timezone && !named)
    lose("conference", `The time zone "${about.timezone}" is not known. Name it with --timezone`);
  const timed = talks.flatMap(({ start: { day, clock, zone } = {} }) =>
    day && clock ? { day, clock, zone } : [],
  );
  const own = commonest(timed.flatMap(({ zone }) => zone ?? []))?.replace("+00:00", "UTC");
  const asked = timezone && zoneName(timezone);
  const file = asked || named || undefined;

  // Release 0.1 did not record who set the zone, but a placeless one that the file has too came from the file.
  const unrecorded = "title" in memory && !("timezone" in memory);
  const given =
    current === null ||
    memory.timezone === mark(current) ||
    (unrecorded && isPlaceless(current) && current === (named || own));
  const corrected =
    current && given && (asked || (isPlaceless(current) && named && !isPlaceless(named) && named));
  const chosen = corrected || current || file || own || null;

  if (chosen && chosen !== current && !asked && isPlaceless(chosen))
    warn(
      "conference",
      `The file names no place for its time zone, so ${chosen} is used. If that is not the local time, or the clocks change during the conference, import it again with --timezone`,
    );
  if (!chosen && timed.length > 0)
    warn(
      "conference",
      "Neither the file nor the conference has a time zone, so times are taken as UTC. Give --timezone, or set the conference's",
    );
  if (current && chosen !== current) warn("conference", `Its time zone changes from ${current} to ${chosen}`);
  const theirs = file ?? own;
  const showsAnotherTime = ({ day, clock }: (typeof timed)[number]): boolean =>
    formatInZone(toInstant(day, clock, theirs as string), chosen as string) !==
    formatInZone(toInstant(day, clock, theirs as string), theirs as string);
  if (chosen && theirs && theirs !== chosen && timed.some(showsAnotherTime))
    warn(
      "conference",
      `The file's time zone is ${theirs} and the conference's is ${chosen}, so times are converted to ${chosen}. If that is the wrong zone, change the conference's and import again`,
    );
  return { conference: chosen, file: file ?? chosen ?? "UTC", given };
}
